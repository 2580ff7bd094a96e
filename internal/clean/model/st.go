package model

import (
	"math"

	"github.com/holter-ica/holter/internal/clean/track"
	"github.com/holter-ica/holter/internal/dsp"
	"github.com/holter-ica/holter/internal/dsp/vec"
)

// Ischaemia comes with exertion, and so does motion. A mean that favours clean beats would carry the
// ST level from before the noise right through it, so that level has a test of its own.

const (
	// evenShare is the least noise, against the beat's own, that a neighbour is taken to have here.
	evenShare = 0.1
	// stFactor is the square of the standard errors by which one lead's ST level must change to be followed,
	// and pooledFactor the same for all leads together.
	stFactor     = 6.0
	pooledFactor = 7.5
	// diastoleFactor is the power that a change of the ST level needs, against that of the change between the beats.
	diastoleFactor = 7.0
	// pooledGain allows for a noisy lead that changes more than the clean ones show.
	pooledGain = 2.0
	// steadyUV is how far the ST level wanders in a steady state.
	steadyUV = 15.0
)

// stZone is 1 from the J point to the foot of the T wave, and fades out over that wave.
var stZone = func() (zone [rowLength]float32) {
	for i := range zone {
		atS := float32(i-rowBefore) / track.Rate
		zone[i] = vec.Ramp(atS, 0, 0.06) * vec.Ramp(atS, 0.32, 0.16)
	}
	return zone
}()

// stLevel is the mean of a row from 80 to 140 ms after its anchor, less the PQ level.
func stLevel(row []float32) float32 {
	return (meanOfFour(row[rowBefore+10:])+meanOfFour(row[rowBefore+14:]))/2 - pqLevel(row)
}

// pqLevel is the mean of a row from 100 to 70 ms before its anchor.
func pqLevel(row []float32) float32 { return meanOfFour(row[rowBefore-13:]) }

func meanOfFour(x []float32) float32 { return (x[0] + x[1] + x[2] + x[3]) / 4 }

// evenShares returns, in scratch, shares for the short mean in which a clean beat does not outvote
// those that are nearer.
func (b *Builder) evenShares(lead int) []float32 {
	shares := b.scratch.Vector(len(b.near.short))
	vec.Clamp(shares, b.near.of(b.noise[lead]), evenShare*b.noise[lead][b.near.own], math.MaxFloat32)
	vec.Div(shares, b.near.short, shares)
	return shares
}

// meanST returns the neighbours' mean ST level, and its variance from their scatter.
func (b *Builder) meanST(lead int, shares []float32) (level, variance float32) {
	defer b.scratch.Release(b.scratch.Mark())
	weights, off := b.scratch.Vector(len(shares)), b.scratch.Vector(len(shares))
	vec.Scale(weights, 1/(vec.Sum(shares)+1e-30), shares)
	const fewest = 5 // beats whose scatter can be believed
	squares := vec.Dot(weights, weights)
	if squares < 1e-6 || fewest*squares >= 1 {
		return 0, float32(math.Inf(1))
	}
	level = vec.Dot(weights, b.near.of(b.st[lead]))
	vec.Affine(off, 1, b.near.of(b.st[lead]), -level)
	vec.Mul(off, off, weights)
	return level, vec.Dot(off, off) / (1 - fewest*squares)
}

// stChange is the result of stChangePower for one beat.
type stChange struct {
	class      int
	atS, power float32
}

// recentSTChangePower is stChangePower, which changes slowly, of this beat or one of its class just before.
func (b *Builder) recentSTChangePower() float32 {
	const holdS = 2
	if i := b.near.own; b.classes[i] != b.stChange.class || b.atS[i] > b.stChange.atS+holdS {
		b.stChange = stChange{b.classes[i], b.atS[i], b.stChangePower()}
	}
	return b.stChange.power
}

// stChangePower returns the power of the change in the ST level around the beat, as all leads together show
// it. A change of the heart's reaches the clean leads too, and they count most.
func (b *Builder) stChangePower() float32 {
	defer b.scratch.Release(b.scratch.Mark())
	distant := b.scratch.Vector(len(b.near.apartS))
	shares := b.scratch.Vector(len(b.near.apartS))
	vec.Affine(distant, 1/shortSpanS, b.near.apartS, -1)
	vec.Clamp(distant, distant, 0, 1)
	vec.Mul(distant, distant, b.near.similarity)
	var sum, weights float32
	for lead := range b.Leads {
		near, variance := b.meanST(lead, b.evenShares(lead))
		vec.Div(shares, distant, b.near.of(b.noise[lead]))
		far, farVariance := b.meanST(lead, shares)
		variance += farVariance + steadyUV*steadyUV
		if !math.IsInf(float64(variance), 0) {
			weight := 1 / (variance * variance)
			sum += weight * ((near-far)*(near-far) - pooledFactor*variance)
			weights += weight
		}
	}
	return max(0, sum/(weights+1e-30))
}

// followST moves the ST segment of one lead's mean toward that of the nearest beats.
func (b *Builder) followST(mean []float32, lead int, changePower float32) {
	defer b.scratch.Release(b.scratch.Mark())
	shares := b.evenShares(lead)
	level, variance := b.meanST(lead, shares)
	off := level - stLevel(mean)
	share := pooledGain * changePower / (pooledGain*changePower + variance + 1e-9)
	if share == 0 && off*off <= stFactor*variance {
		return
	}
	cells, change := b.slowChange(mean, b.newBlend(shares, lead), lead), b.scratch.Vector(rowLength)
	dsp.Spread(change, cells, track.Cell)
	pqUV := pqLevel(change)
	vec.Affine(cells, 1, cells, -pqUV)
	vec.Affine(change, 1, change, -pqUV)
	vec.Mul(change, change, stZone[:])
	// Cells blur a narrow depression, and so miss some of the depth that the beats' own levels show.
	vec.AddScaled(change, off-stLevel(change), stZone[:])
	noise := max(stFactor*variance, diastoleFactor*b.diastolePower(cells))
	vec.AddScaled(mean, max(share, wienerGain(off*off, noise)), change)
}
