//go:build !purego

package convnet

import "golang.org/x/sys/cpu"

// multiply does what multiplyPortably does, with vector instructions if the processor has them. Nearly all the time of
// training is spent here.
func multiply(c []float32, cStep int, a []float32, at layout, rows int, b []float32, columns int) {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA || rows == 0 {
		multiplyPortably(c, cStep, a, at, rows, b, columns)
		return
	}
	// The assembly checks no bounds, so the last entry of each matrix is checked here.
	_ = a[(rows-1)*at.rowStep+(at.runs-1)*at.runStep+(at.run-1)*at.step]
	_ = b[at.runs*at.run*columns-1]
	_ = c[(rows-1)*cStep+(columns+15)/16*16-1]
	for row := 0; row < rows; row += 4 {
		for column := 0; column < columns; column += 16 {
			multiplyBlock(&c[row*cStep+column], cStep, &a[row*at.rowStep], &at, min(rows-row, 4), &b[column], columns)
		}
	}
}

// multiplyBlock adds up to 4 rows and exactly 16 columns of the product to c.
//
//go:noescape
func multiplyBlock(c *float32, cStep int, a *float32, at *layout, rows int, b *float32, columns int)
