package browser

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/stretchr/testify/require"
)

// Open goes to an address, and waits until the page has been drawn.
func (b *Browser) Open(url string) {
	b.tb.Helper()
	b.call("Page.navigate", params{"url": url}, nil)
	b.Await(`location.href !== "about:blank" && document.readyState === "complete"`)
	b.Frames(2)
}

// Frames waits for some frames to be drawn.
func (b *Browser) Frames(count int) {
	b.tb.Helper()
	for range count {
		b.Eval(`new Promise(requestAnimationFrame)`)
	}
}

// Eval returns the value of a JavaScript expression, or of the promise that it gives.
func (b *Browser) Eval(expression string) any {
	b.tb.Helper()
	var answer struct {
		Result           struct{ Value any }
		ExceptionDetails json.RawMessage
	}
	b.call("Runtime.evaluate", params{"expression": expression, "returnByValue": true, "awaitPromise": true}, &answer)
	require.Empty(b.tb, string(answer.ExceptionDetails), expression)
	return answer.Result.Value
}

// Text returns the text of the first element that a CSS selector matches, or "".
func (b *Browser) Text(selector string) string {
	b.tb.Helper()
	return b.Eval(fmt.Sprintf(`document.querySelector(%q)?.textContent ?? ""`, selector)).(string)
}

// Await waits until a JavaScript expression holds.
func (b *Browser) Await(condition string) {
	b.tb.Helper()
	b.until(condition, func() bool { return b.Eval("Boolean("+condition+")") == true })
}

// AwaitText waits until an element's text contains a phrase.
func (b *Browser) AwaitText(selector, phrase string) {
	b.tb.Helper()
	b.until(fmt.Sprintf("%q in %s", phrase, selector), func() bool { return strings.Contains(b.Text(selector), phrase) })
}

func (b *Browser) until(what string, holds func() bool) {
	b.tb.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			require.FailNow(b.tb, "waited in vain for "+what, "problems: %v\npage: %v", b.Problems(), b.Eval("document.body.innerText"))
		}
	}
}

// Click presses an element with the mouse or a finger, once it is enabled and nothing covers it.
func (b *Browser) Click(selector string) {
	b.tb.Helper()
	b.Trace(b.Middle(selector))
}

// Drag pulls from the middle of an element by some pixels, a frame to each step.
func (b *Browser) Drag(selector string, right, down float64, steps int) {
	b.tb.Helper()
	path := []Pixel{b.Middle(selector)}
	for step := 1; step <= steps; step++ {
		along := float64(step) / float64(steps)
		path = append(path, Pixel{path[0].X + along*right, path[0].Y + along*down})
	}
	b.Trace(path...)
}

// Middle returns the middle of an element, once it is enabled and nothing covers it.
func (b *Browser) Middle(selector string) Pixel {
	b.tb.Helper()
	var place []any
	b.until(selector+" to be within reach", func() bool {
		place, _ = b.Eval(fmt.Sprintf(`{
			const target = document.querySelector(%q);
			target?.scrollIntoView({block: "nearest"});
			const box = target?.getBoundingClientRect();
			const middle = box && [box.x + box.width / 2, box.y + box.height / 2];
			middle && !target.disabled && target.contains(document.elementFromPoint(...middle)) && middle;
		}`, selector)).([]any)
		return place != nil
	})
	return Pixel{place[0].(float64), place[1].(float64)}
}

// Type enters text in a field.
func (b *Browser) Type(selector, text string) {
	b.tb.Helper()
	b.Click(selector)
	b.call("Input.insertText", params{"text": text}, nil)
}

// Download presses the link that saves a file, and returns what was saved.
func (b *Browser) Download(name string) string {
	b.tb.Helper()
	b.Click(fmt.Sprintf("a[download='%s']", name))
	var content []byte
	b.until("the download of "+name, func() bool {
		content, _ = os.ReadFile(filepath.Join(b.downloads, name))
		return len(content) > 0
	})
	return string(content)
}

// Busy returns the CPU time that the page's main thread spends on an action, which other load does not stretch.
func (b *Browser) Busy(action func()) time.Duration {
	b.tb.Helper()
	b.call("Performance.enable", params{"timeDomain": "threadTicks"}, nil)
	defer b.call("Performance.disable", params{}, nil)
	threadTime := func() (seconds float64) {
		var answer struct {
			Metrics []struct {
				Name  string
				Value float64
			}
		}
		b.call("Performance.getMetrics", params{}, &answer)
		for _, metric := range answer.Metrics {
			if metric.Name == "ThreadTime" {
				seconds = metric.Value
			}
		}
		return seconds
	}
	before := threadTime()
	action()
	return time.Duration((threadTime() - before) * float64(time.Second))
}
