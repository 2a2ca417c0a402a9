// What the back ends share for arrays on the host.
#include "host/backend/target_evaluator.hpp"

#include "host/support/fail.hpp"
#include "host/support/parallel.hpp"

namespace s3q::host {

void fail_normal(std::int64_t target) {
  fail(ErrorCode::kInvalidArgument, "the normal of target ", target,
       " is zero or not finite, so it has no direction");
}

Targets TargetEvaluator::unit_normals(Array<const double> normals, Stream /*stream*/) {
  const std::shared_ptr<double[]> units = std::make_unique_for_overwrite<double[]>(normals.size);
  for (std::int64_t i = 0; i < normals.size; i += 3) {
    math::normalize(normals.data + i, &units[i]);
    if (std::isnan(units[i])) fail_normal(i / 3);
  }
  return {.points = {.data = units.get(), .size = normals.size}, .owner = units};
}

void TargetEvaluator::read_out(const ReadoutRequest& request, const std::function<void(Array<double>)>& sum) {
  constexpr std::int64_t kBlock = 1 << 14;
  const math::Readout& readout = request.readout;
  const std::int64_t count = request.count();
  const auto own =
      std::make_unique_for_overwrite<double[]>(readout.along_normal ? count * readout.channels : 0);
  double* sums = readout.along_normal ? own.get() : request.result.data;
  sum({.data = sums, .size = count * readout.channels});
  std::vector<double> storage;
  const std::span<const double> normals = on_host(request.normals, "the normals", request.stream, storage);
  const std::int64_t targets = readout.along_normal ? std::ssize(normals) / 3 : count;
  const int channels = readout.result_channels();
  for (std::int64_t first = 0; first < count; first += targets) {
    double* result = request.result.data + first * channels;
    parallel_for(request.threads, (targets + kBlock - 1) / kBlock, [&](int /*thread*/, std::int64_t block) {
      for (std::int64_t i = block * kBlock; i < std::min(targets, (block + 1) * kBlock); ++i)
        readout(sums + (first + i) * readout.channels, readout.along_normal ? &normals[3 * i] : nullptr,
                result + i * channels);
    });
    check_result({result, static_cast<std::size_t>(targets * channels)}, channels);
  }
}

}  // namespace s3q::host
