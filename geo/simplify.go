package geo

// Simplify returns the path less the points that lie within tolerance of the line through their neighbours.
func Simplify(path []Vec, tolerance float64) []Vec {
	if len(path) < 3 {
		return path
	}
	kept := []Vec{path[0]}
	miss := func(first, i, last int) float64 { return Segment{path[first], path[last]}.DistSquared(path[i]) }
	SimplifyFunc(0, len(path)-1, tolerance*tolerance, miss, func(i int) { kept = append(kept, path[i]) })
	return kept
}

// SimplifyFunc is Douglas and Peucker's method for any measure of error. Miss returns the error at point i if all
// between two points were dropped. Keep is called, in order, for the points after first that must stay.
func SimplifyFunc(first, last int, tolerance float64, miss func(first, i, last int) float64, keep func(i int)) {
	worst, most := -1, tolerance
	for i := first + 1; i < last; i++ {
		if e := miss(first, i, last); e > most {
			worst, most = i, e
		}
	}
	if worst < 0 {
		keep(last)
		return
	}
	SimplifyFunc(first, worst, tolerance, miss, keep)
	SimplifyFunc(worst, last, tolerance, miss, keep)
}
