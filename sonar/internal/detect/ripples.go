package detect

const (
	rippleRun    = 4.0 // metres over which the usual shadow is averaged
	leastRipples = 0.8 // shadows in a band of a row, on average, that make a ripple field
	overRipples  = 1.9 // an object's shadow is this many times as long as the usual one
)

// ripples learns, by range, the shadows that the bottom itself casts. Dropping those both rejects the
// ripples and cuts an object's shadow loose from them.
type ripples [clutterBands]struct{ count, columns float64 }

// filter learns from a row's runs of shadow, and returns those that stand out.
func (r *ripples) filter(runs []span, columns int, rate float64) []span {
	var row ripples
	kept := runs[:0]
	for _, run := range runs {
		band, length := run.from*clutterBands/columns, float64(run.to-run.from)
		count, usual := r.around(band)
		if count < leastRipples || length >= overRipples*usual {
			kept = append(kept, run)
		}
		if count >= leastRipples { // an object must not raise the threshold that it has to pass
			length = min(length, overRipples*usual)
		}
		row[band].count++
		row[band].columns += length
	}
	for band := range r {
		r[band].count += min(rate, 1) * (row[band].count - r[band].count)
		r[band].columns += min(rate, 1) * (row[band].columns - r[band].columns)
	}
	return kept
}

// around returns the mean count of shadows in a band and its neighbours, and their mean length. Ripples
// fill them all, and an object does not.
func (r *ripples) around(band int) (count, length float64) {
	near := r[max(band-1, 0):min(band+2, clutterBands)]
	for _, b := range near {
		count, length = count+b.count, length+b.columns
	}
	if count == 0 {
		return 0, 0
	}
	return count / float64(len(near)), length / count
}
