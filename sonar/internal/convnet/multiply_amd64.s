//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// ACCUMULATE adds one entry of a, times the 16 entries of b in Y8 and Y9, to the sums of one row.
#define ACCUMULATE(entry, low, high) \
	VBROADCASTSS entry, Y10;   \
	VFMADD231PS  Y8, Y10, low; \
	VFMADD231PS  Y9, Y10, high

// STORE adds the sums of one row to c, and leaves if that was the last row.
#define STORE(low, high) \
	VADDPS  (DI), low, low;     \
	VADDPS  32(DI), high, high; \
	VMOVUPS low, (DI);          \
	VMOVUPS high, 32(DI);       \
	LEAQ    (DI)(DX*4), DI;     \
	DECQ    CX;                 \
	JZ      done

// func multiplyBlock(c *float32, cStep int, a *float32, at *layout, rows int, b *float32, columns int)
TEXT ·multiplyBlock(SB), NOSPLIT, $0-56
	MOVQ a+16(FP), DI
	MOVQ at+24(FP), AX
	MOVQ rows+32(FP), CX
	MOVQ b+40(FP), BX
	MOVQ columns+48(FP), DX

	// R8, R9 and R10 are the offsets of a's other rows. One that does not exist repeats the first, and is not stored.
	XORQ    R11, R11
	MOVQ    layout_rowStep(AX), R8
	LEAQ    (R8)(R8*1), R9
	LEAQ    (R8)(R8*2), R10
	CMPQ    CX, $2
	CMOVQLT R11, R8
	CMOVQLE R11, R9
	CMPQ    CX, $4
	CMOVQLT R11, R10

	MOVQ layout_step(AX), R11
	MOVQ layout_runs(AX), R12
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	VXORPS Y4, Y4, Y4
	VXORPS Y5, Y5, Y5
	VXORPS Y6, Y6, Y6
	VXORPS Y7, Y7, Y7

run:
	MOVQ DI, SI
	MOVQ layout_run(AX), R13

entry:
	VMOVUPS (BX), Y8
	VMOVUPS 32(BX), Y9
	ACCUMULATE((SI), Y0, Y1)
	ACCUMULATE((SI)(R8*4), Y2, Y3)
	ACCUMULATE((SI)(R9*4), Y4, Y5)
	ACCUMULATE((SI)(R10*4), Y6, Y7)
	LEAQ    (SI)(R11*4), SI
	LEAQ    (BX)(DX*4), BX
	DECQ    R13
	JNZ     entry

	MOVQ layout_runStep(AX), R13
	LEAQ (DI)(R13*4), DI
	DECQ R12
	JNZ  run

	MOVQ c+0(FP), DI
	MOVQ cStep+8(FP), DX
	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)

done:
	VZEROUPPER
	RET
