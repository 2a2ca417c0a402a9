// A density's samples, turned into the series and the far-rule samples that the stages read. Vectors
// are turned into each body's cylindrical frame.
#pragma once

#include <span>

#include "host/far_rule.hpp"

namespace s3q::host {

// The samples of the whole scene.
struct Density {
  std::span<const double> samples;
  int channels;
  double largest;  // magnitude, or 1 if all are zero
};

// Refuses NaN and infinity.
Density checked_density(std::span<const double> samples, int channels);

// The density on all the bodies of one surface, over its largest sample.
class SurfaceDensity {
 public:
  // Fills in the model's spectra, and keeps only the terms that it needs.
  SurfaceDensity(const Density& density, std::vector<const Body*> bodies, ErrorModel& model);

  // Appends each body's rows, in the layout of the table.
  void append_series(const math::SurfaceTable& table, std::vector<double>& out) const;
  // Appends each body's samples for the far rule.
  void append_far_samples(const FarRule& rule, std::vector<double>& out) const;

 private:
  math::Value sample(const Body& body, std::int64_t node) const;
  std::vector<std::vector<double>> azimuthal_modes() const;
  void append_own_samples(const Body& body, std::vector<double>& out) const;

  Density density_;
  std::vector<const Body*> bodies_;
  const SurfaceGrid& grid_;
  int terms_ = 0, columns_ = 0;
  std::vector<std::vector<double>> series_;  // of each body, as [patch][term][mode][channel][re, im]
};

}  // namespace s3q::host
