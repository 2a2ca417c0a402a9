#include "host/spec/array_sizes.hpp"

#include "host/support/fail.hpp"

namespace s3q::host {
namespace {

// Without overflow.
bool is_product(std::int64_t size, std::int64_t count, std::int64_t each) {
  return each == 0 ? size == 0 : size % each == 0 && size / each == count;
}

std::string for_each_of(std::int64_t count) {
  return count == 1 ? "" : join(" for each of ", count, " densities");
}

}  // namespace

void check_density_size(const PlanSpec& spec, const Array<const double>& density, std::int64_t count) {
  const int parts = spec.traits.parts();
  const std::int64_t needed = spec.node_count() * spec.traits.density_channels();
  require(density.is_complex == (parts == 2), spec.traits.name, " takes a ",
          density.is_complex ? "real" : "complex", " density and result");
  require(is_product(density.size, count, needed), "the density has ", density.size / parts, " values, but ",
          spec.traits.name, " on ", spec.node_count(), " nodes needs ", needed / parts, for_each_of(count));
}

void check_result_size(const PlanSpec& spec, const Array<double>& result, std::int64_t targets,
                       std::int64_t count) {
  const int parts = spec.traits.parts();
  const std::int64_t needed = targets * spec.readout().result_channels();
  require(is_product(result.size, count, needed), "the result has room for ", result.size / parts,
          " values, but ", spec.result_name(), " at ", targets, " targets gives ", needed / parts,
          for_each_of(count));
}

}  // namespace s3q::host
