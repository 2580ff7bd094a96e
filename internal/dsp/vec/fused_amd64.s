//go:build !purego

#include "textflag.h"

#define ONE(do) do(Y0, 0)
#define EIGHT(do) ONE(do); do(Y1, 32); do(Y2, 64); do(Y3, 96); do(Y4, 128); do(Y5, 160); do(Y6, 192); do(Y7, 224)

#define CLEAR(sum, at) VXORPS sum, sum, sum
#define ADD_BASE(sum, at) VADDPS at(SI)(AX*4), sum, sum
#define STORE(sum, at) VMOVUPS sum, at(DI)(AX*4)

// BLOCKS goes on from value AX while CX leaves a whole block, and sums R10 terms into each.
#define BLOCKS(each, size, TERM, FINISH, block, term, store, done) \
block: \
	LEAQ size(AX), BX; \
	CMPQ BX, CX; \
	JGT done; \
	each(CLEAR); \
	XORQ DX, DX; \
term: \
	LEAQ (DX)(DX*2), R11; \
	MOVQ (R8)(R11*8), BX; \
	LEAQ (BX)(AX*4), BX; \
	TERM(each); \
	INCQ DX; \
	CMPQ DX, R10; \
	JLT term; \
	each(FINISH); \
	TESTQ SI, SI; \
	JZ store; \
	each(ADD_BASE); \
store: \
	each(STORE); \
	ADDQ $size, AX; \
	JMP block; \
done:

#define ADD_WEIGHED(sum, at) VFMADD231PS at(BX), Y8, sum
#define WEIGHED(each) VBROADCASTSS (R9)(DX*4), Y8; each(ADD_WEIGHED)
#define KEEP(sum, at)

// func mixAVX(dst, base *float32, n int, rows *[]float32, weights *float32, count int)
TEXT ·mixAVX(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ base+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ rows+24(FP), R8
	MOVQ weights+32(FP), R9
	MOVQ count+40(FP), R10
	XORQ AX, AX
	BLOCKS(EIGHT, 64, WEIGHED, KEEP, wide, wideTerm, wideStore, wideDone)
	BLOCKS(ONE, 8, WEIGHED, KEEP, narrow, narrowTerm, narrowStore, narrowDone)
	VZEROUPPER
	RET

#define ADD_PRODUCT(sum, at) VMOVUPS at(BX), Y8; VFMADD231PS at(R12), Y8, sum
#define PRODUCT(each) MOVQ (R9)(R11*8), R12; LEAQ (R12)(AX*4), R12; each(ADD_PRODUCT)
#define SCALE(sum, at) VMULPS Y9, sum, sum

// func sumOfProductsAVX(dst, base *float32, n int, a, b *[]float32, count int, k float32)
TEXT ·sumOfProductsAVX(SB), NOSPLIT, $0-52
	MOVQ dst+0(FP), DI
	MOVQ base+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ a+24(FP), R8
	MOVQ b+32(FP), R9
	MOVQ count+40(FP), R10
	VBROADCASTSS k+48(FP), Y9
	XORQ AX, AX
	BLOCKS(EIGHT, 64, PRODUCT, SCALE, wide, wideTerm, wideStore, wideDone)
	BLOCKS(ONE, 8, PRODUCT, SCALE, narrow, narrowTerm, narrowStore, narrowDone)
	VZEROUPPER
	RET

// func countWithinAVX(x *float32, n int, bound float32) int32
TEXT ·countWithinAVX(SB), NOSPLIT, $0-28
	MOVQ x+0(FP), SI
	MOVQ n+8(FP), CX
	VBROADCASTSS bound+16(FP), Y2
	VPCMPEQD Y3, Y3, Y3
	VPSRLD $1, Y3, Y3 // all but the sign
	VPXOR Y0, Y0, Y0

block:
	VANDPS (SI), Y3, Y1
	VCMPPS $1, Y2, Y1, Y1
	VPSUBD Y1, Y0, Y0
	ADDQ $32, SI
	SUBQ $8, CX
	JNZ  block
	VEXTRACTI128 $1, Y0, X1
	VPADDD X1, X0, X0
	VPHADDD X0, X0, X0
	VPHADDD X0, X0, X0
	VMOVD X0, AX
	MOVL AX, ret+24(FP)
	VZEROUPPER
	RET
