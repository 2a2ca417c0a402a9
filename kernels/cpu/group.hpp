// Targets in the lanes of a pack, for the instruction set that the including file is compiled for.
#pragma once

#include "kernels/cpu/pack.hpp"
#include "kernels/cpu/stages.hpp"

namespace s3q::cpu::S3Q_ISA {

using Pack = math::Pack<S3Q_ARCH>;
constexpr int kWidth = math::Lanes<Pack>::kWidth;

// One pack's worth of a selection. Lanes past its end repeat the last target.
class Group {
 public:
  S3Q_INLINE Group(Selection targets, int first)
      : index_(targets.index + first), count_(math::min(kWidth, targets.count - first)) {}

  // Reads field(target) into each lane.
  template <class Field>
  S3Q_INLINE Pack gather(const Field& field) const {
    alignas(64) double lanes[kWidth];
    for (int lane = 0; lane < kWidth; ++lane) lanes[lane] = field(index_[math::min(lane, count_ - 1)]);
    return math::load<Pack>(lanes);
  }

  // Calls take(target, value) for each lane in use.
  template <class Take>
  S3Q_INLINE void scatter(const Pack& values, const Take& take) const {
    alignas(64) double lanes[kWidth];
    math::store(lanes, values);
    for (int lane = 0; lane < count_; ++lane) take(index_[lane], lanes[lane]);
  }

  template <class Record>
  S3Q_INLINE math::Complex<Pack> gather(const Record* records, math::Complex<double> Record::*field) const {
    return {gather([=](int i) { return (records[i].*field).re; }),
            gather([=](int i) { return (records[i].*field).im; })};
  }

  template <class Record>
  S3Q_INLINE void scatter(const math::Complex<Pack>& values, Record* records,
                          math::Complex<double> Record::*field) const {
    scatter(values.re, [=](int i, double value) { (records[i].*field).re = value; });
    scatter(values.im, [=](int i, double value) { (records[i].*field).im = value; });
  }

 private:
  const int* index_;
  int count_;
};

}  // namespace s3q::cpu::S3Q_ISA
