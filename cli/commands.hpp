#pragma once

#include <optional>
#include <ostream>
#include <string>

#include "s3q/plan.hpp"

namespace s3q::cli {

struct Arguments {
  std::string scene, density, targets, output;
  std::string kernel;
  std::optional<std::complex<double>> wavenumber;
  Options options;
  bool quiet = false;
};

void run_nodes(const Arguments& arguments);
void run_eval(const Arguments& arguments);
void run_info(std::ostream& out);
void run_demo(std::ostream& out);

}  // namespace s3q::cli
