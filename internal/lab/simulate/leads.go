package simulate

// The electrodes are the right arm, the left arm, the left leg, and then those of V1 to V6.
const electrodes = 9

// LeadNames lists the leads that can be simulated.
var LeadNames = []string{"I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"}

// electrodeAxes has the direction in which each electrode sees the heart. The limbs form a triangle
// around it, and the chest electrodes an arc from right of the sternum to the left side.
var electrodeAxes = [electrodes]vector{
	{-0.42, -0.34, 0.02}, {0.36, -0.42, 0.03}, {0.06, 0.76, -0.05},
	{-0.5, 0.1, -0.9}, {0.05, 0.15, -1.4}, {0.75, 0.15, -1.2}, {1.2, 0.15, -0.6}, {1.1, 0.15, -0.1}, {0.85, 0.1, 0.25},
}

// ElectrodeWeights tells how much of each electrode's potential reaches a lead of LeadNames.
func ElectrodeWeights(lead int) (w [electrodes]float64) {
	limbs := [...][3]float64{{-1, 1, 0}, {-1, 0, 1}, {0, -1, 1}, {1, -0.5, -0.5}, {-0.5, 1, -0.5}, {-0.5, -0.5, 1}}
	if lead < len(limbs) {
		copy(w[:], limbs[lead][:])
		return w
	}
	w[0], w[1], w[2], w[3+lead-len(limbs)] = -1.0/3, -1.0/3, -1.0/3, 1
	return w
}

func leadAxis(lead int) (axis vector) {
	for e, weight := range ElectrodeWeights(lead) {
		for k := range axis {
			axis[k] += weight * electrodeAxes[e][k]
		}
	}
	return axis
}
