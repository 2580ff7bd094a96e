//go:build !purego

#include "textflag.h"

// Most vectors here hold one beat, and the library ends each with a loop over single values. These
// kernels need at least 8 values, and end with a whole register that overlaps the one before.

// EACH applies a step to CX values of SI and BX, and stores them at DI. The last 8 are worked out
// first, since the destination may be an input.
#define EACH(step) \
	LEAQ -8(CX), AX; \
	step(0, Y4); \
	MOVQ AX, CX; \
	LEAQ -24(CX), DX; \
	XORQ AX, AX; \
	CMPQ AX, DX; \
	JGE rest; \
four: \
	step(0, Y0); step(32, Y1); step(64, Y2); step(96, Y3); \
	VMOVUPS Y0, (DI)(AX*4); \
	VMOVUPS Y1, 32(DI)(AX*4); \
	VMOVUPS Y2, 64(DI)(AX*4); \
	VMOVUPS Y3, 96(DI)(AX*4); \
	ADDQ $32, AX; \
	CMPQ AX, DX; \
	JLT four; \
rest: \
	CMPQ AX, CX; \
	JGE last; \
one: \
	step(0, Y0); \
	VMOVUPS Y0, (DI)(AX*4); \
	ADDQ $8, AX; \
	CMPQ AX, CX; \
	JLT one; \
last: \
	VMOVUPS Y4, (DI)(CX*4); \
	VZEROUPPER

#define A(at) at(SI)(AX*4)
#define B(at) at(BX)(AX*4)
#define DST(at) at(DI)(AX*4)

#define ADD(at, r) VMOVUPS A(at), r; VADDPS B(at), r, r
#define SUB(at, r) VMOVUPS A(at), r; VSUBPS B(at), r, r
#define MUL(at, r) VMOVUPS A(at), r; VMULPS B(at), r, r
#define DIV(at, r) VMOVUPS A(at), r; VDIVPS B(at), r, r
#define MULADD(at, r) VMOVUPS DST(at), r; VMOVUPS A(at), Y5; VFMADD231PS B(at), Y5, r
#define AFFINE(at, r) VMOVUPS A(at), r; VFMADD213PS Y7, Y6, r
#define ADDSCALED(at, r) VMOVUPS DST(at), r; VFMADD231PS A(at), Y6, r
#define CLAMP(at, r) VMOVUPS A(at), r; VMAXPS r, Y6, r; VMINPS r, Y7, r
#define FILL(at, r) VMOVAPS Y6, r

// func addAVX(dst, a, b *float32, n int)
TEXT ·addAVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ n+24(FP), CX
	EACH(ADD)
	RET

// func subAVX(dst, a, b *float32, n int)
TEXT ·subAVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ n+24(FP), CX
	EACH(SUB)
	RET

// func mulAVX(dst, a, b *float32, n int)
TEXT ·mulAVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ n+24(FP), CX
	EACH(MUL)
	RET

// func divAVX(dst, a, b *float32, n int)
TEXT ·divAVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ n+24(FP), CX
	EACH(DIV)
	RET

// func mulAddAVX(dst, a, b *float32, n int)
TEXT ·mulAddAVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ n+24(FP), CX
	EACH(MULADD)
	RET

// func affineAVX(dst, x *float32, n int, k, offset float32)
TEXT ·affineAVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ n+16(FP), CX
	VBROADCASTSS k+24(FP), Y6
	VBROADCASTSS offset+28(FP), Y7
	EACH(AFFINE)
	RET

// func addScaledAVX(dst, x *float32, n int, k float32)
TEXT ·addScaledAVX(SB), NOSPLIT, $0-28
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ n+16(FP), CX
	VBROADCASTSS k+24(FP), Y6
	EACH(ADDSCALED)
	RET

// func clampAVX(dst, x *float32, n int, low, high float32)
TEXT ·clampAVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ n+16(FP), CX
	VBROADCASTSS low+24(FP), Y6
	VBROADCASTSS high+28(FP), Y7
	EACH(CLAMP)
	RET

// func fillAVX(dst *float32, n int, value float32)
TEXT ·fillAVX(SB), NOSPLIT, $0-20
	MOVQ dst+0(FP), DI
	MOVQ n+8(FP), CX
	VBROADCASTSS value+16(FP), Y6
	EACH(FILL)
	RET

// The 8 words from index k on keep the last k values of a register.
DATA keepLast<>+32(SB)/8, $-1
DATA keepLast<>+40(SB)/8, $-1
DATA keepLast<>+48(SB)/8, $-1
DATA keepLast<>+56(SB)/8, $-1
GLOBL keepLast<>(SB), RODATA|NOPTR, $64

// TAIL sets Y8 and Y9 to the last 8 values of SI and BX, with zeros for those that whole registers
// reach. It rounds CX down to those registers.
#define TAIL \
	MOVQ CX, DX; \
	ANDQ $7, DX; \
	LEAQ keepLast<>(SB), AX; \
	VMOVUPS (AX)(DX*4), Y9; \
	VANDPS -32(SI)(CX*4), Y9, Y8; \
	VANDPS -32(BX)(CX*4), Y9, Y9; \
	SUBQ DX, CX; \
	XORQ AX, AX

// REDUCE accumulates CX values in Y0, by a step.
#define REDUCE(step) \
	LEAQ -24(CX), DX; \
	CMPQ AX, DX; \
	JGE rest; \
	VXORPS Y1, Y1, Y1; \
	VXORPS Y2, Y2, Y2; \
	VXORPS Y3, Y3, Y3; \
four: \
	step(0, Y1); step(32, Y2); step(64, Y3); step(96, Y0); \
	ADDQ $32, AX; \
	CMPQ AX, DX; \
	JLT four; \
	VADDPS Y1, Y2, Y2; \
	VADDPS Y3, Y0, Y0; \
	VADDPS Y2, Y0, Y0; \
rest: \
	CMPQ AX, CX; \
	JGE across; \
one: \
	step(0, Y0); \
	ADDQ $8, AX; \
	CMPQ AX, CX; \
	JLT one; \
across: \
	ACROSS(Y0, X0); \
	VZEROUPPER

// ACROSS sums a register into its first value.
#define ACROSS(whole, half) \
	VEXTRACTF128 $1, whole, X5; \
	VADDPS X5, half, half; \
	VMOVHLPS half, half, X5; \
	VADDPS X5, half, half; \
	VMOVSHDUP half, X5; \
	VADDSS X5, half, half

#define DOT(at, r) VMOVUPS A(at), Y5; VFMADD231PS B(at), Y5, r
#define SUM(at, r) VADDPS A(at), r, r

// func dotAVX(a, b *float32, n int) float32
TEXT ·dotAVX(SB), NOSPLIT, $0-28
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), BX
	MOVQ n+16(FP), CX
	TAIL
	VMULPS Y8, Y9, Y0
	REDUCE(DOT)
	MOVSS X0, ret+24(FP)
	RET

// func sumAVX(x *float32, n int) float32
TEXT ·sumAVX(SB), NOSPLIT, $0-20
	MOVQ x+0(FP), SI
	MOVQ n+8(FP), CX
	MOVQ SI, BX
	TAIL
	VMOVAPS Y8, Y0
	REDUCE(SUM)
	MOVSS X0, ret+16(FP)
	RET

// func productsAVX(a, b *float32, n int) (ab, aa, bb float32)
TEXT ·productsAVX(SB), NOSPLIT, $0-36
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), BX
	MOVQ n+16(FP), CX
	TAIL
	VMULPS Y8, Y9, Y0
	VMULPS Y8, Y8, Y1
	VMULPS Y9, Y9, Y2

one:
	VMOVUPS A(0), Y8
	VMOVUPS B(0), Y9
	VFMADD231PS Y8, Y9, Y0
	VFMADD231PS Y8, Y8, Y1
	VFMADD231PS Y9, Y9, Y2
	ADDQ $8, AX
	CMPQ AX, CX
	JLT one
	ACROSS(Y0, X0)
	ACROSS(Y1, X1)
	ACROSS(Y2, X2)
	VZEROUPPER
	MOVSS X0, ab+24(FP)
	MOVSS X1, aa+28(FP)
	MOVSS X2, bb+32(FP)
	RET
