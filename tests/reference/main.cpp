// The brute-force reference, for scripts. Standard input has these, between any white space:
//   the kernel's name and its wavenumber, or 0; the number of bodies; for each body the lists a and b of its
//   cosine series, its polar nodes, azimuthal nodes and patches, its centre and its axis; the density; the
//   targets.
// A list starts with its length. Standard output gets the potentials.
#include <iomanip>
#include <iostream>

#include "host/support/parallel.hpp"
#include "tests/reference/brute_force.hpp"

namespace {

std::vector<double> read_list(std::istream& in) {
  std::size_t length = 0;
  in >> length;
  std::vector<double> values(length);
  for (double& value : values) in >> value;
  return values;
}

s3q::reference::Body read_body(std::istream& in) {
  s3q::reference::Body body{{read_list(in), read_list(in)}, {}};
  in >> body.grid.polar_nodes >> body.grid.azimuthal_nodes >> body.grid.patches;
  for (double& x : body.placement.center) in >> x;
  for (double& x : body.placement.axis) in >> x;
  return body;
}

void answer(std::istream& in, std::ostream& out) {
  in.exceptions(std::ios::failbit);
  std::string name;
  double wavenumber = 0;
  std::size_t count = 0;
  in >> name >> wavenumber >> count;
  const auto kernel = s3q::Kernel::from_name(name, wavenumber > 0 ? std::optional(wavenumber) : std::nullopt);
  std::vector<s3q::reference::Body> bodies;
  while (bodies.size() < count) bodies.push_back(read_body(in));
  const std::vector<double> density = read_list(in);
  const std::vector<double> targets = read_list(in);
  std::vector<std::vector<double>> answers(targets.size() / 3);
  s3q::host::parallel_for(
      s3q::host::default_threads(), std::ssize(answers), [&](int /*thread*/, std::int64_t i) {
        answers[i] = potential(bodies, kernel, density, std::span(targets).subspan(3 * i, 3),
                               s3q::reference::Precision::kQuick);
      });
  for (const std::vector<double>& values : answers) {
    for (const double value : values) out << std::setprecision(17) << value << '\n';
  }
}

}  // namespace

int main() {
  try {
    answer(std::cin, std::cout);
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "s3q_reference: " << error.what() << '\n';
    return 1;
  }
}
