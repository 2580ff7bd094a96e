package wavelet

// Family names an orthogonal wavelet, as PyWavelets does.
type Family string

// The Daubechies wavelets with 4 to 8 vanishing moments, and the least asymmetric one with 8.
const (
	DB4  Family = "db4"
	DB5  Family = "db5"
	DB6  Family = "db6"
	DB8  Family = "db8"
	Sym8 Family = "sym8"
)

// scalingFilters has the low-pass filter of each family's reconstruction.
var scalingFilters = map[Family][]float32{
	DB4: {
		0.230377813, 0.714846571, 0.630880768, -0.0279837694, -0.187034812, 0.0308413818,
		0.0328830117, -0.0105974018,
	},
	DB5: {
		0.160102398, 0.60382927, 0.724308528, 0.138428146, -0.242294887, -0.0322448696,
		0.0775714938, -0.00624149021, -0.012580752, 0.00333572529,
	},
	DB6: {
		0.111540743, 0.49462389, 0.751133908, 0.315250352, -0.226264694, -0.129766868,
		0.0975016056, 0.0275228655, -0.0315820393, 0.000553842201, 0.00477725751, -0.00107730109,
	},
	DB8: {
		0.0544158422, 0.312871591, 0.675630736, 0.585354684, -0.0158291053, -0.284015543,
		0.000472484574, 0.128747427, -0.017369301, -0.0440882539, 0.0139810279, 0.00874609405,
		-0.00487035299, -0.000391740373, 0.000675449406, -0.000117476784,
	},
	Sym8: {
		0.00188995033, -0.000302920515, -0.0149522583, 0.00380875201, 0.0491371797, -0.0272190299,
		-0.0519458381, 0.364441895, 0.777185752, 0.481359651, -0.0612733591, -0.143294238,
		0.00760748732, 0.0316950878, -0.000542132332, -0.00338241595,
	},
}

// filters returns the low-pass and its quadrature mirror.
func (f Family) filters() (low, high []float32) {
	low = scalingFilters[f]
	if low == nil {
		panic("wavelet: unknown family " + string(f))
	}
	high = make([]float32, len(low))
	for i := range low {
		high[i] = low[len(low)-1-i] * float32(1-2*(i%2))
	}
	return low, high
}
