package convnet

// layout says where the entries of a matrix lie in a slice, so that a convolution's windows can be read as the rows of a
// matrix without being copied. Each row is made of some runs of evenly spaced entries.
type layout struct {
	rowStep       int // from the start of one row to that of the next
	runs, runStep int // the number of runs in a row, and the distance between their starts
	run, step     int // the number of entries in a run, and the distance between them
}

// multiplyPortably adds the product of a and b to c. Matrix a has some rows, laid out as given. Matrix b is dense, with
// a multiple of 16 columns. The rows of c start cStep apart, and may overlap.
func multiplyPortably(c []float32, cStep int, a []float32, at layout, rows int, b []float32, columns int) {
	for row := range rows {
		for column := 0; column < columns; column += 8 {
			var s0, s1, s2, s3, s4, s5, s6, s7 float32
			j := column
			for run := range at.runs {
				i := row*at.rowStep + run*at.runStep
				for range at.run {
					v, w := a[i], b[j:j+8:j+8]
					s0, s1, s2, s3 = s0+v*w[0], s1+v*w[1], s2+v*w[2], s3+v*w[3]
					s4, s5, s6, s7 = s4+v*w[4], s5+v*w[5], s6+v*w[6], s7+v*w[7]
					i, j = i+at.step, j+columns
				}
			}
			out := c[row*cStep+column:][:8]
			for i, sum := range [...]float32{s0, s1, s2, s3, s4, s5, s6, s7} {
				out[i] += sum
			}
		}
	}
}
