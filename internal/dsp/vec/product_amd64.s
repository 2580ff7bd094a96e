//go:build !purego

#include "textflag.h"

// A tile's sums stay in registers. Each step loads one row of b, and adds it to every row of the tile,
// times that row's value of a. Both kernels add in the same order, and so round alike.

// ARGUMENTS also sets R11 to three row strides.
#define ARGUMENTS \
	MOVQ dst+0(FP), DI; \
	MOVQ a+8(FP), SI; \
	MOVQ b+16(FP), DX; \
	MOVQ bias+24(FP), AX; \
	MOVQ offsets+32(FP), R8; \
	MOVQ count+40(FP), CX; \
	MOVQ rowStride+48(FP), R9; \
	MOVQ widthStride+56(FP), R10; \
	LEAQ (R9)(R9*2), R11; \
	MOVQ DI, BX

// NEXT points BX at the first row's next value of a.
#define NEXT \
	MOVLQSX (R8), BX; \
	LEAQ (SI)(BX*4), BX; \
	ADDQ $4, R8

#define SIXTEEN(do) \
	do(Z0); do(Z1); do(Z2); do(Z3); do(Z4); do(Z5); do(Z6); do(Z7); \
	do(Z8); do(Z9); do(Z10); do(Z11); do(Z12); do(Z13); do(Z14); do(Z17)

#define LOAD_WIDE(sum) VADDPS (BX), Z16, sum; ADDQ R10, BX
#define STORE_WIDE(sum) VMOVUPS sum, (DI); ADDQ R10, DI

#define FOUR_WIDE(first, second, third, fourth) \
	VFMADD231PS.BCST (BX), Z16, first; \
	VFMADD231PS.BCST (BX)(R9*1), Z16, second; \
	VFMADD231PS.BCST (BX)(R9*2), Z16, third; \
	VFMADD231PS.BCST (BX)(R11*1), Z16, fourth; \
	LEAQ (BX)(R9*4), BX

// func productTile16(dst, a, b, bias *float32, offsets *int32, count, rowStride, widthStride int)
TEXT ·productTile16(SB), NOSPLIT, $0-64
	ARGUMENTS
	VMOVUPS (AX), Z16
	SIXTEEN(LOAD_WIDE)

step:
	NEXT
	VMOVUPS (DX), Z16
	FOUR_WIDE(Z0, Z1, Z2, Z3)
	FOUR_WIDE(Z4, Z5, Z6, Z7)
	FOUR_WIDE(Z8, Z9, Z10, Z11)
	FOUR_WIDE(Z12, Z13, Z14, Z17)
	ADDQ R10, DX
	DECQ CX
	JNZ  step
	SIXTEEN(STORE_WIDE)
	VZEROUPPER
	RET

#define FOUR(do) do(Y0, Y1); do(Y2, Y3); do(Y4, Y5); do(Y6, Y7)

#define LOAD(left, right) VADDPS (BX), Y8, left; VADDPS 32(BX), Y9, right; ADDQ R10, BX
#define STORE(left, right) VMOVUPS left, (DI); VMOVUPS right, 32(DI); ADDQ R10, DI

#define ROW(value, left, right) \
	VBROADCASTSS value, Y10; \
	VFMADD231PS Y10, Y8, left; \
	VFMADD231PS Y10, Y9, right

// func productTile4(dst, a, b, bias *float32, offsets *int32, count, rowStride, widthStride int)
TEXT ·productTile4(SB), NOSPLIT, $0-64
	ARGUMENTS
	VMOVUPS (AX), Y8
	VMOVUPS 32(AX), Y9
	FOUR(LOAD)

step:
	NEXT
	VMOVUPS (DX), Y8
	VMOVUPS 32(DX), Y9
	ROW((BX), Y0, Y1)
	ROW((BX)(R9*1), Y2, Y3)
	ROW((BX)(R9*2), Y4, Y5)
	ROW((BX)(R11*1), Y6, Y7)
	ADDQ R10, DX
	DECQ CX
	JNZ  step
	FOUR(STORE)
	VZEROUPPER
	RET
