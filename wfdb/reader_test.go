package wfdb

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mewkiz/flac"
	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"
	"pgregory.net/rapid"

	"github.com/holter-ica/holter/internal/lab/fixture"
)

func open(t testing.TB, path string) *Reader {
	t.Helper()
	r := fixture.Must(Open(path))
	t.Cleanup(func() { r.Close() })
	return r
}

func readRange(r *Reader, signal int, from, to int64) []float64 {
	x := make([]float64, to-from)
	fixture.Must(r.ReadSignal(x, signal, from))
	return x
}

func readAll(r *Reader, signal int) []float64 {
	return readRange(r, signal, 0, r.Header().Frames*int64(r.Header().Signals[signal].SamplesPerFrame))
}

func flacOf(samples ...int32) string {
	var out bytes.Buffer
	info := meta.StreamInfo{BlockSizeMin: 16, BlockSizeMax: 16, SampleRate: 96000, NChannels: 1, BitsPerSample: 16}
	encoder := fixture.Must(flac.NewEncoder(&out, &info))
	block := frame.Frame{
		Header: frame.Header{
			HasFixedBlockSize: true, BlockSize: uint16(len(samples)),
			SampleRate: 96000, Channels: frame.ChannelsMono, BitsPerSample: 16,
		},
		Subframes: []*frame.Subframe{
			{SubHeader: frame.SubHeader{Pred: frame.PredVerbatim}, Samples: samples, NSamples: len(samples)},
		},
	}
	if err := errors.Join(encoder.WriteFrame(&block), encoder.Close()); err != nil {
		panic(err)
	}
	return out.String()
}

// vectors has the samples 1, -2, 3 in each format, by signal(5).
var vectors = map[int]string{
	8:   "\x01\xFD\x05",
	16:  "\x01\x00\xFE\xFF\x03\x00",
	24:  "\x01\x00\x00\xFE\xFF\xFF\x03\x00\x00",
	32:  "\x01\x00\x00\x00\xFE\xFF\xFF\xFF\x03\x00\x00\x00",
	61:  "\x00\x01\xFF\xFE\x00\x03",
	80:  "\x81\x7E\x83",
	160: "\x01\x80\xFE\x7F\x03\x80",
	212: "\x01\xF0\xFE\x03\x00",
	310: "\x02\x18\xFC\x07",
	311: "\x01\xF8\x3F\x00",
	516: flacOf(1, -2, 3),
}

func single(t testing.TB, header, samples string) *Reader {
	return open(t, filepath.Join(fixture.Files{"a.hea": header, "a.dat": samples}.Write(t), "a.hea"))
}

func TestEveryFormatDecodes(t *testing.T) {
	for format, samples := range vectors {
		r := single(t, fmt.Sprintf("a 1 100 3\na.dat %d 1\n", format), samples)
		if got := readAll(r, 0); !slices.Equal(got, []float64{1, -2, 3}) {
			t.Errorf("format %d: %v", format, got)
		}
	}
}

func TestFormat8CanBeEnteredInTheMiddle(t *testing.T) {
	r := single(t, "a 1 100 5\na.dat 8 1 10 0 1\n", "\x00\x01\x01\x01\x01")
	tail := readRange(r, 0, 2, 5)
	all := readAll(r, 0)
	if !slices.Equal(tail, []float64{3, 4, 5}) || !slices.Equal(all, []float64{1, 2, 3, 4, 5}) {
		t.Errorf("%v of %v", tail, all)
	}
}

func TestAnyRangeIsASliceOfTheWhole(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		format := rapid.SampledFrom([]int{8, 16, 24, 32, 61, 80, 160, 212, 310, 311}).Draw(c, "format")
		perFrame := rapid.IntRange(1, 3).Draw(c, "per frame")
		offset := rapid.IntRange(0, 3).Draw(c, "offset")
		header := fmt.Sprintf("a 2\na.dat %dx%d+%d\na.dat %[1]d\n", format, perFrame, offset)
		samples := string(rapid.SliceOfN(rapid.Byte(), 20, 60).Draw(c, "bytes"))
		all := readAll(single(t, header, samples), 0)
		r := single(t, header, samples)
		for range 4 {
			from := rapid.IntRange(0, len(all)).Draw(c, "from")
			to := rapid.IntRange(from, len(all)).Draw(c, "to")
			if got := readRange(r, 0, int64(from), int64(to)); fmt.Sprint(got) != fmt.Sprint(all[from:to]) {
				c.Fatalf("%v, want %v", got, all[from:to])
			}
		}
	})
}

func TestSamplesEqualThoseOfTheWFDBTools(t *testing.T) {
	for _, c := range []struct {
		record, printed string
		signals         []int
	}{
		{"binformats", "record-1f", []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}},
		{"flacformats", "record-flac", []int{0, 1, 2}},
		{"multi-segment/041s/041s", "record-multi-fixed-d", []int{3, 2, 1}},
	} {
		r := open(t, fixture.Data(t, "formats/wfdb/"+c.record+".hea"))
		packed := fixture.Must(os.ReadFile(fixture.Data(t, "formats/wfdb/expected/"+c.printed+".gz")))
		printed := fixture.Must(io.ReadAll(fixture.Must(gzip.NewReader(bytes.NewReader(packed)))))
		lines := strings.Split(strings.TrimSpace(string(printed)), "\n")
		for column, signal := range c.signals {
			s := r.Header().Signals[signal]
			x := readAll(r, signal)
			if len(lines)%len(x) != 0 {
				t.Fatalf("%s: %d samples against %d lines", c.record, len(x), len(lines))
			}
			for i, line := range lines {
				fields := strings.Fields(line)
				// The tools repeat a slower signal's samples.
				value := x[i*len(x)/len(lines)]
				got := fmt.Sprint(invalidCode(s.Format))
				if !math.IsNaN(value) {
					got = fmt.Sprint(int64(math.Round(value*s.Gain)) + int64(s.Baseline))
				}
				if want := fields[len(fields)-len(c.signals)+column]; got != want {
					t.Fatalf("%s, signal %d, line %d: %s, want %s", c.record, signal, i, got, want)
				}
			}
		}
	}
}

func TestWriterRoundTrip(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		format := rapid.SampledFrom([]int{16, 24, 32}).Draw(c, "format")
		frames := rapid.IntRange(1, 9).Draw(c, "frames")
		h := Header{FrameRateHz: rapid.Float64Range(0.01, 2000).Draw(c, "rate")}
		var signals [][]float64
		for range rapid.IntRange(1, 3).Draw(c, "signals") {
			s := Signal{
				Name: "ECG 1", Unit: "mV", Format: format,
				SamplesPerFrame: rapid.IntRange(1, 3).Draw(c, "per frame"),
				Gain:            rapid.Float64Range(1e-3, 1e7).Draw(c, "gain"),
				Baseline:        rapid.IntRange(-99, 99).Draw(c, "baseline"),
			}
			n := frames * s.SamplesPerFrame
			var x []float64
			for _, stored := range rapid.SliceOfN(rapid.IntRange(-32768, 32767), n, n).Draw(c, "samples") {
				x = append(x, float64(stored-s.Baseline)/s.Gain)
				if stored == -32768 {
					x[len(x)-1] = math.NaN()
				}
			}
			h.Signals = append(h.Signals, s)
			signals = append(signals, x)
		}
		var header, samples strings.Builder
		w := fixture.Must(NewWriter(&samples, h))
		if err := errors.Join(w.Write(signals), w.Finish(&header, "a")); err != nil {
			c.Fatal(err)
		}
		r := single(t, header.String(), samples.String())
		for i, x := range signals {
			if got := readAll(r, i); fmt.Sprint(got) != fmt.Sprint(x) {
				c.Fatalf("%v, want %v", got, x)
			}
		}
		got := r.Header()
		if got.FrameRateHz != h.FrameRateHz || !slices.Equal(got.Signals, h.Signals) || len(r.Warnings()) > 0 {
			c.Fatalf("%+v %q", got, r.Warnings())
		}
	})
}

func FuzzRecord(f *testing.F) {
	for format, samples := range vectors {
		f.Add(fmt.Sprintf("a 1 100 3 1:2:3 4/5/2020\na.dat %d 1(2)/mV 12 0 1 2 0 II\n", format), "", samples)
	}
	f.Add("a/3 1 100\ns 0\n~ 2\ns 3\n", "s 1 100\na.dat 16x2:1+2\n", vectors[32])
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, header, segment, samples string) {
		for name, content := range (fixture.Files{"a.hea": header, "s.hea": segment, "a.dat": samples}) {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		r, err := Open(filepath.Join(dir, "a.hea"))
		if err != nil {
			return
		}
		defer r.Close()
		x := make([]float64, 100)
		for i, s := range r.Header().Signals {
			length := r.Header().Frames * int64(s.SamplesPerFrame)
			for _, start := range []int64{length / 2, 0} {
				n, err := r.ReadSignal(x, i, start)
				if (err == nil || err == io.EOF) && int64(n) != min(100, length-start) {
					t.Fatalf("read %d from %d of %d", n, start, length)
				}
			}
		}
	})
}
