//go:build !purego

#include "textflag.h"

#define FOUR(do) do(Y0, Y1); do(Y2, Y3); do(Y4, Y5); do(Y6, Y7)
#define CLEAR(left, right) VPXOR left, left, left; VPXOR right, right, right

#define ROW(pair, left, right) \
	VPBROADCASTD pair, Y10; \
	VPMADDWD Y10, Y8, Y11; \
	VPMADDWD Y10, Y9, Y10; \
	VPADDD Y11, left, left; \
	VPADDD Y10, right, right

// PAIR adds two rows of b to each row of the tile, times two of that row's values.
#define PAIR(at) \
	VMOVDQU (16*at)(DX), Y8; \
	VMOVDQU (16*at+32)(DX), Y9; \
	ROW(at(BX), Y0, Y1); \
	ROW(at(BX)(R9*1), Y2, Y3); \
	ROW(at(BX)(R9*2), Y4, Y5); \
	ROW(at(BX)(R11*1), Y6, Y7)

#define FINISH(sum, bias, at) \
	VCVTDQ2PS sum, sum; \
	VMULPS Y12, sum, sum; \
	VADDPS bias, sum, sum; \
	VADDPS at(DI), sum, sum; \
	VMOVUPS sum, at(DI)
#define STORE(left, right) FINISH(left, Y13, 0); FINISH(right, Y14, 32); ADDQ R10, DI

// func fixedTiles(dst *float32, a, b *int16, bias *float32, tiles, taps, rowStride, tapGap, widthStride int, unit float32)
TEXT ·fixedTiles(SB), NOSPLIT, $0-76
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ bias+24(FP), AX
	MOVQ tiles+32(FP), CX
	MOVQ rowStride+48(FP), R9
	MOVQ tapGap+56(FP), R12
	MOVQ widthStride+64(FP), R10
	VBROADCASTSS unit+72(FP), Y12
	VMOVUPS (AX), Y13
	VMOVUPS 32(AX), Y14
	LEAQ (R9)(R9*2), R11

tile:
	FOUR(CLEAR)
	MOVQ SI, BX
	MOVQ b+16(FP), DX
	MOVQ taps+40(FP), R8

tap:
	MOVQ R9, AX

run:
	PAIR(0); PAIR(4); PAIR(8); PAIR(12); PAIR(16); PAIR(20); PAIR(24); PAIR(28)
	ADDQ $32, BX
	ADDQ $512, DX
	SUBQ $32, AX
	JNZ  run
	ADDQ R12, BX
	DECQ R8
	JNZ  tap
	FOUR(STORE)
	LEAQ (SI)(R9*4), SI
	DECQ CX
	JNZ  tile
	VZEROUPPER
	RET

// func rectifyFixed16(dst *int16, x *float32, blocks int, scale float32)
TEXT ·rectifyFixed16(SB), NOSPLIT, $0-28
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ blocks+16(FP), CX
	VBROADCASTSS scale+24(FP), Y2
	MOVL $0x46FFFE00, AX // 32767
	VMOVD AX, X3
	VBROADCASTSS X3, Y3

block:
	VMULPS (SI), Y2, Y0
	VMULPS 32(SI), Y2, Y1
	VMINPS Y0, Y3, Y0 // keeps NaN, which converts to the lowest integer
	VMINPS Y1, Y3, Y1
	VCVTPS2DQ Y0, Y0
	VCVTPS2DQ Y1, Y1
	VPACKUSDW Y1, Y0, Y0
	VPERMQ $0xD8, Y0, Y0
	VMOVDQU Y0, (DI)
	ADDQ $64, SI
	ADDQ $32, DI
	DECQ CX
	JNZ  block
	VZEROUPPER
	RET
