package convnet

import "math"

// layout says where the entries of a matrix lie in a slice, so that a convolution's windows can be read as the rows of a
// matrix without being copied. Each row is made of some runs of evenly spaced entries.
type layout struct {
	rowStep       int // from the start of one row to that of the next
	runs, runStep int // the number of runs in a row, and the distance between their starts
	run, step     int // the number of entries in a run, and the distance between them
}

// multiplyPortably adds the product of a and b to c. Matrix a has some rows, laid out as given. Matrix b is dense, with
// a multiple of 16 columns. The rows of c start cStep apart, and may overlap.
//
// A rectifier leaves most entries of a at zero, so each row's other entries are listed first, and only they are multiplied.
func multiplyPortably(c []float32, cStep int, a []float32, at layout, rows int, b []float32, columns int) {
	var terms [256]term
	for row := range rows {
		out, count, offset := c[row*cStep:][:columns], uint32(0), 0
		for run := range at.runs {
			i := row*at.rowStep + run*at.runStep
			for range at.run {
				terms[uint8(count)] = term{a[i], uint32(offset)}
				// Counting by the sign of the negated magnitude avoids a branch that cannot be predicted.
				count += -(math.Float32bits(a[i]) &^ (1 << 31)) >> 31
				if i, offset = i+at.step, offset+columns; int(count) == len(terms) {
					addTerms(out, terms[:], b)
					count = 0
				}
			}
		}
		addTerms(out, terms[:count], b)
	}
}

// term is an entry of a, and the start of the row of b that it multiplies.
type term struct {
	value  float32
	offset uint32
}

func addTerms(out []float32, terms []term, b []float32) {
	for column := 0; column < len(out); column += 8 {
		var s0, s1, s2, s3, s4, s5, s6, s7 float32
		block := b[column:]
		for _, t := range terms {
			v, w := t.value, (*[8]float32)(block[t.offset:])
			s0, s1, s2, s3 = s0+v*w[0], s1+v*w[1], s2+v*w[2], s3+v*w[3]
			s4, s5, s6, s7 = s4+v*w[4], s5+v*w[5], s6+v*w[6], s7+v*w[7]
		}
		for i, sum := range [...]float32{s0, s1, s2, s3, s4, s5, s6, s7} {
			out[column+i] += sum
		}
	}
}
