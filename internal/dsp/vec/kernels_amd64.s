//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// EACHn applies an instruction to the n registers of a block, with the offset of each.
#define EACH3(do) do(Y0, 0); do(Y1, 32); do(Y2, 64)
#define EACH6(do) EACH3(do); do(Y3, 96); do(Y4, 128); do(Y5, 160)
#define EACH8(do) EACH6(do); do(Y6, 192); do(Y7, 224)

#define CLEAR(sum, at) VXORPS sum, sum, sum
#define ADD(sum, at) VFMADD231PS at(BX), Y8, sum
#define STORE(sum, at) VMOVUPS sum, at(DI)

// COMBINE sums R10 rows of x (SI), with offsets at R8 and weights at R9, into CX blocks of dst (DI).
#define COMBINE(each, bytes) \
block: \
	each(CLEAR); \
	XORQ AX, AX; \
row: \
	MOVLQSX (R8)(AX*4), BX; \
	LEAQ (SI)(BX*4), BX; \
	VBROADCASTSS (R9)(AX*4), Y8; \
	each(ADD); \
	INCQ AX; \
	CMPQ AX, R10; \
	JLT row; \
	each(STORE); \
	ADDQ $bytes, DI; \
	ADDQ $bytes, SI; \
	DECQ CX; \
	JNZ block; \
	VZEROUPPER

// func combine64(dst, x *float32, blocks int, offsets *int32, weights *float32, count int)
TEXT ·combine64(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVQ offsets+24(FP), R8
	MOVQ weights+32(FP), R9
	MOVQ count+40(FP), R10
	COMBINE(EACH8, 256)
	RET

// func combine48(dst, x *float32, blocks int, offsets *int32, weights *float32, count int)
TEXT ·combine48(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVQ offsets+24(FP), R8
	MOVQ weights+32(FP), R9
	MOVQ count+40(FP), R10
	COMBINE(EACH6, 192)
	RET

#define ADD_OTHER(sum, at) VFMADD231PS at(DX), Y9, sum

// func combine24(dst, x *float32, offsets *int32, weights *float32, count int)
//
// Three sums would wait on their own last values, so odd rows have three of their own.
TEXT ·combine24(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ offsets+16(FP), R8
	MOVQ weights+24(FP), R9
	MOVQ count+32(FP), R10
	EACH6(CLEAR)
	XORQ AX, AX

rows:
	MOVLQSX (R8)(AX*4), BX
	LEAQ (SI)(BX*4), BX
	VBROADCASTSS (R9)(AX*4), Y8
	EACH3(ADD)
	INCQ AX
	CMPQ AX, R10
	JEQ  done
	MOVLQSX (R8)(AX*4), DX
	LEAQ (SI)(DX*4), DX
	VBROADCASTSS (R9)(AX*4), Y9
	ADD_OTHER(Y3, 0); ADD_OTHER(Y4, 32); ADD_OTHER(Y5, 64)
	INCQ AX
	CMPQ AX, R10
	JLT  rows

done:
	VADDPS Y3, Y0, Y0
	VADDPS Y4, Y1, Y1
	VADDPS Y5, Y2, Y2
	EACH3(STORE)
	VZEROUPPER
	RET

#define EACH_TWO(do) do(Y0, Y6, 0); do(Y1, Y7, 32); do(Y2, Y8, 64); do(Y3, Y9, 96); do(Y4, Y10, 128); do(Y5, Y11, 160)
#define CLEAR_TWO(a, b, at) VXORPS a, a, a; VXORPS b, b, b
#define ADD_TWO(a, b, at) VMOVUPS at(BX), Y14; VFMADD231PS Y14, Y12, a; VFMADD231PS Y14, Y13, b
#define STORE_TWO(a, b, at) VMOVUPS a, at(DI); VMOVUPS b, at(DX)

// func combineTwo48(first, second, x *float32, offsets *int32, firstWeights, secondWeights *float32, count int)
TEXT ·combineTwo48(SB), NOSPLIT, $0-56
	MOVQ first+0(FP), DI
	MOVQ second+8(FP), DX
	MOVQ x+16(FP), SI
	MOVQ offsets+24(FP), R8
	MOVQ firstWeights+32(FP), R9
	MOVQ secondWeights+40(FP), R10
	MOVQ count+48(FP), CX
	EACH_TWO(CLEAR_TWO)
	XORQ AX, AX

row:
	MOVLQSX (R8)(AX*4), BX
	LEAQ (SI)(BX*4), BX
	VBROADCASTSS (R9)(AX*4), Y12
	VBROADCASTSS (R10)(AX*4), Y13
	EACH_TWO(ADD_TWO)
	INCQ AX
	CMPQ AX, CX
	JLT row
	EACH_TWO(STORE_TWO)
	VZEROUPPER
	RET

// func least8(dst, a, b *float32, blocks int)
TEXT ·least8(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ blocks+24(FP), CX
	XORQ AX, AX

block:
	VMOVUPS (SI)(AX*1), Y0
	VMINPS (BX)(AX*1), Y0, Y0
	VMOVUPS Y0, (DI)(AX*1)
	ADDQ $32, AX
	DECQ CX
	JNZ block
	VZEROUPPER
	RET

// func most8(dst, a, b *float32, blocks int)
TEXT ·most8(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ blocks+24(FP), CX
	XORQ AX, AX

block:
	VMOVUPS (SI)(AX*1), Y0
	VMAXPS (BX)(AX*1), Y0, Y0
	VMOVUPS Y0, (DI)(AX*1)
	ADDQ $32, AX
	DECQ CX
	JNZ block
	VZEROUPPER
	RET

// LOCATE points x at the samples of the position in R10, and kernel at the phase that it rounds to.
#define LOCATE(x, kernel) \
	MOVQ R10, x; \
	SHRQ $const_FractionBits, x; \
	LEAQ (SI)(x*4), x; \
	MOVQ R10, kernel; \
	SHLQ $(64-const_FractionBits), kernel; \
	SHRQ $(63-const_PhaseBits), kernel; \
	INCQ kernel; \
	SHRQ $1, kernel; \
	IMULQ R9, kernel; \
	ADDQ R8, kernel; \
	ADDQ R11, R10

// func polyphase(dst *float32, pairs int, x, kernels *float32, taps int, position, step int64)
TEXT ·polyphase(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ pairs+8(FP), CX
	MOVQ x+16(FP), SI
	MOVQ kernels+24(FP), R8
	MOVQ taps+32(FP), R9
	MOVQ position+40(FP), R10
	MOVQ step+48(FP), R11
	SHLQ $2, R9

pair:
	LOCATE(BX, DX)
	LOCATE(R12, R13)
	VMOVUPS (BX), Y0
	VMULPS (DX), Y0, Y0
	VMOVUPS (R12), Y1
	VMULPS (R13), Y1, Y1
	MOVQ $32, AX
	CMPQ AX, R9
	JGE across

tap:
	VMOVUPS (BX)(AX*1), Y2
	VFMADD231PS (DX)(AX*1), Y2, Y0
	VMOVUPS (R12)(AX*1), Y3
	VFMADD231PS (R13)(AX*1), Y3, Y1
	ADDQ $32, AX
	CMPQ AX, R9
	JLT tap

across:
	VUNPCKLPS Y1, Y0, Y2
	VUNPCKHPS Y1, Y0, Y0
	VADDPS Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPS X1, X0, X0
	VMOVHLPS X0, X0, X1
	VADDPS X1, X0, X0
	VMOVQ X0, (DI)
	ADDQ $8, DI
	DECQ CX
	JNZ pair
	VZEROUPPER
	RET

// func quarter8(dst, x *float32, blocks int)
TEXT ·quarter8(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ blocks+16(FP), CX
	MOVL $0x3E800000, AX // 0.25
	VMOVD AX, X2
	VBROADCASTSS X2, Y2
	MOVQ $0x0703060205010400, AX // the sums come out in the order 0 2 4 6 1 3 5 7
	VMOVQ AX, X3
	VPMOVZXBD X3, Y3

block:
	VMOVUPS (SI), Y0
	VMOVUPS 64(SI), Y1
	VHADDPS 32(SI), Y0, Y0
	VHADDPS 96(SI), Y1, Y1
	VHADDPS Y1, Y0, Y0
	VPERMPS Y0, Y3, Y0
	VMULPS Y2, Y0, Y0
	VMOVUPS Y0, (DI)
	ADDQ $128, SI
	ADDQ $32, DI
	DECQ CX
	JNZ block
	VZEROUPPER
	RET

// func ramps(dst, knots *float32, runs, size int, places *[8]float32, perSample float32)
TEXT ·ramps(SB), NOSPLIT, $0-44
	MOVQ dst+0(FP), DI
	MOVQ knots+8(FP), SI
	MOVQ runs+16(FP), CX
	MOVQ size+24(FP), R8
	MOVQ places+32(FP), AX
	VMOVUPS (AX), Y4
	VBROADCASTSS perSample+40(FP), Y5
	MOVL $0x41000000, AX // 8
	VMOVD AX, X6
	VBROADCASTSS X6, Y6

run:
	VBROADCASTSS (SI), Y0
	VBROADCASTSS 4(SI), Y1
	VSUBPS Y0, Y1, Y1
	VMULPS Y5, Y1, Y1
	VMOVAPS Y4, Y2
	XORQ AX, AX

piece:
	VMOVAPS Y0, Y3
	VFMADD231PS Y1, Y2, Y3
	VMOVUPS Y3, (DI)(AX*4)
	VADDPS Y6, Y2, Y2
	ADDQ $8, AX
	CMPQ AX, R8
	JLT piece
	LEAQ (DI)(R8*4), DI
	ADDQ $4, SI
	DECQ CX
	JNZ run
	VZEROUPPER
	RET

// func rampsOfFour(dst, knots *float32, pairs int, shares *[8]float32)
TEXT ·rampsOfFour(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ knots+8(FP), SI
	MOVQ pairs+16(FP), CX
	MOVQ shares+24(FP), AX
	VMOVUPS (AX), Y4
	VBROADCASTSS (SI), Y0

pair:
	VBROADCASTSS 4(SI), Y1
	VBLENDPS $0xF0, Y1, Y0, Y2
	VBROADCASTSS 8(SI), Y0
	VBLENDPS $0xF0, Y0, Y1, Y3
	VSUBPS Y2, Y3, Y3
	VFMADD231PS Y3, Y4, Y2
	VMOVUPS Y2, (DI)
	ADDQ $8, SI
	ADDQ $32, DI
	DECQ CX
	JNZ pair
	VZEROUPPER
	RET

// PLACE stores the halves of a register, which are the frames of samples four apart.
#define PLACE(whole, half) \
	VMOVUPS half, (DI); \
	VEXTRACTF128 $1, whole, (DI)(DX*4); \
	ADDQ DX, DI

// func interleaveFour(dst *float32, stride int, rows *[4][]float32, from, blocks int)
TEXT ·interleaveFour(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ stride+8(FP), DX
	SHLQ $2, DX
	MOVQ rows+16(FP), AX
	MOVQ 0(AX), R8
	MOVQ 24(AX), R9
	MOVQ 48(AX), R10
	MOVQ 72(AX), R11
	MOVQ from+24(FP), AX
	MOVQ blocks+32(FP), CX

block:
	VMOVUPS (R8)(AX*4), Y0
	VMOVUPS (R10)(AX*4), Y2
	VUNPCKHPS (R9)(AX*4), Y0, Y1
	VUNPCKLPS (R9)(AX*4), Y0, Y0
	VUNPCKHPS (R11)(AX*4), Y2, Y3
	VUNPCKLPS (R11)(AX*4), Y2, Y2
	VUNPCKLPD Y2, Y0, Y4
	VUNPCKHPD Y2, Y0, Y5
	VUNPCKLPD Y3, Y1, Y6
	VUNPCKHPD Y3, Y1, Y7
	PLACE(Y4, X4)
	PLACE(Y5, X5)
	PLACE(Y6, X6)
	PLACE(Y7, X7)
	LEAQ (DI)(DX*4), DI
	ADDQ $8, AX
	DECQ CX
	JNZ block
	VZEROUPPER
	RET

// func slideRank(dst, x, sorted *float32, steps, width, rank int)
//
// Without the value that leaves, rank k holds r[k] = s[k] if that is smaller, and else s[k+1].
// With the value e that enters, it holds max(r[k-1], min(r[k], e)).
TEXT ·slideRank(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ sorted+16(FP), BX
	MOVQ steps+24(FP), CX
	MOVQ width+32(FP), R8
	MOVQ rank+40(FP), R9
	SHLQ $5, R8
	SHLQ $5, R9
	MOVL $0xFF800000, AX // minus infinity
	VMOVD AX, X6
	VBROADCASTSS X6, Y6

step:
	VMOVUPS (SI), Y0 // leaving
	VMOVUPS (SI)(R8*1), Y1 // entering
	VMOVAPS Y6, Y2 // r[k-1]
	VMOVUPS (BX), Y3 // s[k]
	XORQ AX, AX

place:
	VMOVUPS 32(BX)(AX*1), Y4
	VCMPPS $1, Y0, Y3, Y5
	VBLENDVPS Y5, Y3, Y4, Y5
	VMINPS Y1, Y5, Y7
	VMAXPS Y2, Y7, Y7
	VMOVUPS Y7, (BX)(AX*1)
	VMOVAPS Y5, Y2
	VMOVAPS Y4, Y3
	ADDQ $32, AX
	CMPQ AX, R8
	JLT place
	VMOVUPS (BX)(R9*1), Y7
	VMOVUPS Y7, (DI)
	ADDQ $32, SI
	ADDQ $32, DI
	DECQ CX
	JNZ step
	VZEROUPPER
	RET
