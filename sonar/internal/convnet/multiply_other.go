//go:build !amd64 || purego

package convnet

func multiply(c []float32, cStep int, a []float32, at layout, rows int, b []float32, columns int) {
	multiplyPortably(c, cStep, a, at, rows, b, columns)
}
