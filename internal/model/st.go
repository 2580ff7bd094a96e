package model

import (
	"math"

	"github.com/holter-ica/holter/internal/filter"
	"github.com/holter-ica/holter/internal/track"
	"github.com/holter-ica/holter/internal/vec"
)

// Ischaemia comes with exertion, and so does motion. A mean that favours clean beats would carry the
// ST level from before the noise right through it, so that level has a test of its own.

const (
	// evenShare is the least noise, against the beat's own, that a neighbour is taken to have here.
	evenShare = 0.1
	// stFactor is the square of the standard errors by which one lead's ST level must change to be followed.
	stFactor = 6.0
	// diastoleFactor is the same against the power of the change between the beats.
	diastoleFactor = 10.0
	// pooledFactor is the same for all leads together.
	pooledFactor = 6.0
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
func stLevel(row []float32) float32 { return vec.Mean(row[rowBefore+10:rowBefore+18]) - pqLevel(row) }

// pqLevel is the mean of a row from 100 to 70 ms before its anchor.
func pqLevel(row []float32) float32 { return vec.Mean(row[rowBefore-13 : rowBefore-9]) }

// weighEvenly sets the neighbours' weights so that a clean beat does not outvote those that are nearer.
func (b *Builder) weighEvenly(i, lead int, byDistance func(neighbour) float32) {
	for k, n := range b.neighbours {
		noise := b.rows[n.index].noise[lead]
		b.neighbours[k].weight = byDistance(n) * noise / max(noise, evenShare*b.rows[i].noise[lead])
	}
}

// meanST returns the neighbours' weighted mean ST level, and its variance from their scatter.
func (b *Builder) meanST(lead int) (level, variance float32) {
	total := float32(1e-30)
	var sum, squaredWeights, scatter float32
	for _, n := range b.neighbours {
		share := n.weight / b.rows[n.index].noise[lead]
		total, sum = total+share, sum+share*b.rows[n.index].st[lead]
	}
	for _, n := range b.neighbours {
		share, off := n.weight/b.rows[n.index].noise[lead]/total, b.rows[n.index].st[lead]-sum/total
		squaredWeights, scatter = squaredWeights+share*share, scatter+share*share*off*off
	}
	const fewest = 5 // beats whose scatter can be believed
	if squaredWeights == 0 || fewest*squaredWeights >= 1 {
		return 0, float32(math.Inf(1))
	}
	return sum / total, scatter / (1 - fewest*squaredWeights)
}

// stUnrest returns the power of the change in the ST level around beat i, as all leads together show
// it. A change of the heart's reaches the clean leads too, and they count most.
func (b *Builder) stUnrest(i int) float32 {
	var sum, weights float32
	for lead := range b.Leads {
		b.weighEvenly(i, lead, shortWeight)
		near, variance := b.meanST(lead)
		for k, n := range b.neighbours {
			b.neighbours[k].weight = n.likeness * vec.Ramp(n.apartS, shortSpanS, 2*shortSpanS)
		}
		far, farVariance := b.meanST(lead)
		if variance += farVariance + steadyUV*steadyUV; !math.IsInf(float64(variance), 0) {
			weight := 1 / (variance * variance)
			sum, weights = sum+weight*((near-far)*(near-far)-pooledFactor*variance), weights+weight
		}
	}
	return max(0, sum/(weights+1e-30))
}

// followST moves the ST segment of one lead's mean toward that of the nearest beats.
func (b *Builder) followST(mean []float32, i, lead int, unrest float32) {
	defer b.scratch.Release(b.scratch.Mark())
	b.weighEvenly(i, lead, shortWeight)
	level, variance := b.meanST(lead)
	off, share := level-stLevel(mean), pooledGain*unrest/(pooledGain*unrest+variance+1e-9)
	if share == 0 && off*off <= stFactor*variance {
		return
	}
	change := b.scratch.Vector(rowLength)
	b.weightedMean(change, b.scratch.Vector(rowLength), lead)
	vec.Sub(change, change, mean)
	vec.Affine(change, 1, change, -pqLevel(change))
	filter.Triangle(b.scratch, change, change, changeWidth/2)

	// Jolts that keep time with the heart agree from beat to beat too, but do not spare the diastole.
	const qrsHalf = 6
	before, after := Extent(b.Beats[i])
	early := track.Clip(change, rowBefore-int(before), rowBefore-qrsHalf)
	late := track.Clip(change, rowBefore+int(QT(b.Beats[i])), rowBefore+int(after))
	diastole := (vec.Dot(early, early) + vec.Dot(late, late)) / float32(max(1, len(early)+len(late)))
	vec.Mul(change, change, stZone[:])
	vec.AddScaled(mean, max(share, significant(off*off, max(stFactor*variance, diastoleFactor*diastole))), change)
}
