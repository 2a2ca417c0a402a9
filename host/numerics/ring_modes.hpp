// The Fourier modes of many rings, in the FFT's layout: a row for each ring, and a column for each
// [mode][channel][re, im]. A function is Re Σ' c_k exp(ikφ), whose first term is halved.
#pragma once

#include "host/numerics/matrix.hpp"

namespace s3q::host {

inline Index column_of(Index mode, Index channel, Index channels) { return 2 * (mode * channels + channel); }

enum class Frame { kCylindrical, kCartesian };

// Of a vector that comes in the other frame. It gains one mode.
Matrix turned_modes(const Matrix& modes, Frame wanted);

// The amplitude of each mode on each row, in the channel where it is largest.
Matrix amplitudes(const Eigen::Ref<const Matrix>& modes, Index channels);

}  // namespace s3q::host
