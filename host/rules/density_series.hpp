// A density's samples, turned into the series and the far-rule samples that the stages read. Vectors
// are turned into each body's cylindrical frame.
#pragma once

#include <span>

#include "host/accuracy/far_rule.hpp"

namespace s3q::host {

// One density on the whole scene, and its tables.
struct Density {
  std::span<const double> samples;
  double largest;  // magnitude, or 1 if all are zero
  std::vector<double> series = {}, far_samples = {};
};

// Refuses NaN and infinity.
Density checked_density(std::span<const double> samples, int channels);

// Densities on all the bodies of one surface, each over its largest sample.
class SurfaceDensity {
 public:
  // Fills in the model's spectra, and keeps only the terms that it needs.
  SurfaceDensity(std::span<Density> densities, std::vector<const Body*> bodies, ErrorBudget& model);

  // Appends each body's rows to each density's series, in the layout of the table.
  void append_series(const math::SurfaceRecord& table) const;
  // Appends each body's samples for the far rule.
  void append_far_samples(const FarRule& rule) const;

 private:
  math::Value sample(const Density& density, const Body& body, std::int64_t node,
                     const math::Point& phase) const;
  void append_own_samples(Density& density) const;
  Density& owner(std::size_t series) const { return densities_[series / bodies_.size()]; }

  struct Analysis;

  std::span<Density> densities_;
  std::vector<const Body*> bodies_;
  const SurfaceGrid& grid_;
  math::KernelTraits traits_;
  int terms_ = 0, columns_ = 0;
  // For each density and body, as [patch][term][mode][channel][re, im].
  std::vector<std::vector<double>> series_;
};

}  // namespace s3q::host
