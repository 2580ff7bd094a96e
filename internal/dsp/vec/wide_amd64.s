//go:build !purego

#include "textflag.h"

// These kernels use AVX-512. Most vectors are about a beat long, so a mask takes the place of a
// loop over their last few values.

// TAIL sets K1 to the lanes of the last register that CX values fill. It uses AX and CX.
#define TAIL \
	NEGL CX; \
	ANDL $15, CX; \
	MOVL $0xFFFF, AX; \
	SHRL CX, AX; \
	KMOVW AX, K1

// WHOLEn applies an instruction to n whole registers, with the offset of each.
#define WHOLE0(do)
#define WHOLE1(do) do(Z0, 0)
#define WHOLE2(do) WHOLE1(do); do(Z1, 64)
#define WHOLE3(do) WHOLE2(do); do(Z2, 128)
#define WHOLE4(do) WHOLE3(do); do(Z3, 192)
#define WHOLE5(do) WHOLE4(do); do(Z4, 256)
#define WHOLE6(do) WHOLE5(do); do(Z5, 320)
#define WHOLE7(do) WHOLE6(do); do(Z6, 384)

#define CLEAR(sum, at) VPXORD sum, sum, sum
#define ADD(sum, at) VFMADD231PS at(BX), Z8, sum
#define STORE(sum, at) VMOVUPS sum, at(DI)

// BLOCK sums R10 rows of x (SI), with offsets at R8 and weights at R9, into dst (DI): some whole
// registers, and after them one under the mask.
#define BLOCK(whole, last, mask, row) \
	whole(CLEAR); \
	CLEAR(Z7, last); \
	XORQ AX, AX; \
row: \
	MOVLQSX (R8)(AX*4), BX; \
	LEAQ (SI)(BX*4), BX; \
	VBROADCASTSS (R9)(AX*4), Z8; \
	whole(ADD); \
	VFMADD231PS last(BX), Z8, mask, Z7; \
	INCQ AX; \
	CMPQ AX, R10; \
	JLT row; \
	whole(STORE); \
	VMOVUPS Z7, mask, last(DI)

// FINISH does the last block and returns, if at most so many values (DX) are left.
#define FINISH(values, whole, last, row, more) \
	CMPQ DX, $values; \
	JGT more; \
	BLOCK(whole, last, K1, row); \
	VZEROUPPER; \
	RET; \
more:

// func combineWide(dst, x *float32, n int, offsets *int32, weights *float32, count int)
TEXT ·combineWide(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ n+16(FP), DX
	MOVQ offsets+24(FP), R8
	MOVQ weights+32(FP), R9
	MOVQ count+40(FP), R10
	MOVQ DX, CX
	TAIL
	KXNORW K2, K2, K2

block:
	CMPQ DX, $128
	JLE rest
	BLOCK(WHOLE7, 448, K2, row)
	ADDQ $512, DI
	ADDQ $512, SI
	SUBQ $128, DX
	JMP block

rest:
	FINISH(16, WHOLE0, 0, row1, over16)
	FINISH(32, WHOLE1, 64, row2, over32)
	FINISH(48, WHOLE2, 128, row3, over48)
	FINISH(64, WHOLE3, 192, row4, over64)
	FINISH(80, WHOLE4, 256, row5, over80)
	FINISH(96, WHOLE5, 320, row6, over96)
	FINISH(112, WHOLE6, 384, row7, over112)
	BLOCK(WHOLE7, 448, K1, row8)
	VZEROUPPER
	RET

// TOTAL adds up the lanes of Z0 to Z3 in X0.
#define TOTAL \
	VADDPS Z1, Z0, Z0; \
	VADDPS Z3, Z2, Z2; \
	VADDPS Z2, Z0, Z0; \
	VEXTRACTF64X4 $1, Z0, Y1; \
	VADDPS Y1, Y0, Y0; \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPS X1, X0, X0; \
	VMOVHLPS X0, X0, X1; \
	VADDPS X1, X0, X0; \
	VMOVSHDUP X0, X1; \
	VADDSS X1, X0, X0; \
	VZEROUPPER

#define MULTIPLY(sum, at) VMOVUPS at(SI), Z4; VFMADD231PS at(DI), Z4, sum

// func dotWide(a, b *float32, n int) float32
TEXT ·dotWide(SB), NOSPLIT, $0-28
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ n+16(FP), DX
	MOVQ DX, CX
	TAIL
	WHOLE4(CLEAR)

four:
	CMPQ DX, $64
	JLE one
	WHOLE4(MULTIPLY)
	ADDQ $256, SI
	ADDQ $256, DI
	SUBQ $64, DX
	JMP four

one:
	CMPQ DX, $16
	JLE last
	MULTIPLY(Z0, 0)
	ADDQ $64, SI
	ADDQ $64, DI
	SUBQ $16, DX
	JMP one

last:
	VMOVUPS.Z (SI), K1, Z4
	VFMADD231PS (DI), Z4, K1, Z3
	TOTAL
	VMOVSS X0, ret+24(FP)
	RET

#define ACCUMULATE(sum, at) VADDPS at(SI), sum, sum

// func sumWide(x *float32, n int) float32
TEXT ·sumWide(SB), NOSPLIT, $0-20
	MOVQ x+0(FP), SI
	MOVQ n+8(FP), DX
	MOVQ DX, CX
	TAIL
	WHOLE4(CLEAR)

four:
	CMPQ DX, $64
	JLE one
	WHOLE4(ACCUMULATE)
	ADDQ $256, SI
	SUBQ $64, DX
	JMP four

one:
	CMPQ DX, $16
	JLE last
	ACCUMULATE(Z0, 0)
	ADDQ $64, SI
	SUBQ $16, DX
	JMP one

last:
	VADDPS (SI), Z3, K1, Z3
	TOTAL
	VMOVSS X0, ret+16(FP)
	RET
