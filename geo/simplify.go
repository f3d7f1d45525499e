package geo

// Simplify returns the path less the points that lie within tolerance of the line through their neighbours
// (Douglas and Peucker).
func Simplify(path []Vec, tolerance float64) []Vec {
	if len(path) < 3 {
		return path
	}
	kept := []Vec{path[0]}
	var split func(first, last int)
	split = func(first, last int) {
		chord := Segment{path[first], path[last]}
		worst, furthest := -1, tolerance*tolerance
		for i := first + 1; i < last; i++ {
			if d := chord.DistSquared(path[i]); d > furthest {
				worst, furthest = i, d
			}
		}
		if worst < 0 {
			kept = append(kept, path[last])
			return
		}
		split(first, worst)
		split(worst, last)
	}
	split(0, len(path)-1)
	return kept
}
