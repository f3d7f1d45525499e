package browser

import (
	"encoding/base64"
	"fmt"
	"os"
	"path/filepath"

	"github.com/stretchr/testify/require"
)

// Pixel is a place in the window, from its top left corner.
type Pixel struct{ X, Y float64 }

// UseTouch makes the window a touch screen, on which every press and drag is a finger's.
func (b *Browser) UseTouch() {
	b.tb.Helper()
	b.touch = true
	b.call("Emulation.setTouchEmulationEnabled", params{"enabled": true, "maxTouchPoints": 5}, nil)
}

// Trace presses at the first pixel, moves through the others, and lets go. With one pixel it is a click or a tap.
func (b *Browser) Trace(path ...Pixel) {
	b.tb.Helper()
	b.pointer("mousePressed", "touchStart", path[0])
	for _, at := range path[1:] {
		b.pointer("mouseMoved", "touchMove", at)
	}
	b.pointer("mouseReleased", "touchEnd", path[len(path)-1])
}

func (b *Browser) pointer(mouseAction, touchAction string, at Pixel) {
	b.tb.Helper()
	if !b.touch {
		b.call("Input.dispatchMouseEvent", params{"type": mouseAction, "x": at.X, "y": at.Y, "button": "left", "buttons": 1, "clickCount": 1}, nil)
		return
	}
	fingers := []params{}
	if touchAction != "touchEnd" {
		fingers = append(fingers, params{"x": at.X, "y": at.Y})
	}
	b.call("Input.dispatchTouchEvent", params{"type": touchAction, "touchPoints": fingers}, nil)
}

// Fill replaces a field's text, and presses Enter.
func (b *Browser) Fill(selector, text string) {
	b.tb.Helper()
	b.Click(selector)
	b.Await(fmt.Sprintf(`document.activeElement.matches(%q)`, selector))
	b.Eval(`document.activeElement.select()`)
	b.call("Input.insertText", params{"text": text}, nil)
	for _, action := range []string{"keyDown", "keyUp"} {
		b.call("Input.dispatchKeyEvent", params{"type": action, "key": "Enter", "text": "\r", "windowsVirtualKeyCode": 13}, nil)
	}
}

// Choose picks an option of a select element by its value. Its list is drawn outside the page, so it cannot be clicked.
func (b *Browser) Choose(selector, value string) {
	b.tb.Helper()
	b.Await(fmt.Sprintf(`[...document.querySelector(%q).options].some((option) => option.value === %q)`, selector, value))
	b.Eval(fmt.Sprintf(`Object.assign(document.querySelector(%q), {value: %q}).dispatchEvent(new Event("change"))`, selector, value))
}

// ChooseFile gives a file to a file input, as its dialogue would.
func (b *Browser) ChooseFile(selector, path string) {
	b.tb.Helper()
	var found struct{ Result struct{ ObjectID string } }
	b.call("Runtime.evaluate", params{"expression": fmt.Sprintf("document.querySelector(%q)", selector)}, &found)
	b.call("DOM.setFileInputFiles", params{"objectId": found.Result.ObjectID, "files": []string{path}}, nil)
}

// DropFile drags a file from outside the browser onto an element.
func (b *Browser) DropFile(selector, path string) {
	b.tb.Helper()
	at := b.Middle(selector)
	for _, action := range []string{"dragEnter", "dragOver", "drop"} {
		data := params{"items": []params{}, "files": []string{path}, "dragOperationsMask": 1}
		b.call("Input.dispatchDragEvent", params{"type": action, "x": at.X, "y": at.Y, "data": data}, nil)
	}
}

// Press presses a key, such as "j" or "Escape", wherever the focus is. It types no text.
func (b *Browser) Press(key string) {
	b.tb.Helper()
	for _, action := range []string{"keyDown", "keyUp"} {
		b.call("Input.dispatchKeyEvent", params{"type": action, "key": key}, nil)
	}
}

// Screenshot saves the window as NAME.png in the folder that SHOAL_TEST_SCREENSHOTS names, for a person to look
// at. Without that variable it does nothing.
func (b *Browser) Screenshot(name string) {
	b.tb.Helper()
	folder := os.Getenv("SHOAL_TEST_SCREENSHOTS")
	if folder == "" {
		return
	}
	b.Frames(2)
	var shot struct{ Data string }
	b.call("Page.captureScreenshot", params{}, &shot)
	picture, err := base64.StdEncoding.DecodeString(shot.Data)
	require.NoError(b.tb, err)
	require.NoError(b.tb, os.WriteFile(filepath.Join(folder, name+".png"), picture, 0o600))
}
