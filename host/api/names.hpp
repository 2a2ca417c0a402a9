// The words for the enumerations, as the command, C and MATLAB take them. They are Python's too.
#pragma once

#include <array>
#include <map>

#include "s3q/plan.hpp"

namespace s3q::host {

template <class Choice>
using Names = std::map<std::string, Choice>;

inline Names<Output> output_names() {
  return {{"value", Output::kValue},
          {"gradient", Output::kGradient},
          {"pressure", Output::kPressure},
          {"normal_derivative", Output::kNormalDerivative},
          {"traction", Output::kTraction}};
}

inline Names<Side> side_names() {
  return {{"exterior", Side::kExterior}, {"interior", Side::kInterior}, {"principal", Side::kPrincipal}};
}

inline Names<Backend> backend_names() {
  return {{"auto", Backend::kAuto}, {"cpu", Backend::kCpu}, {"cuda", Backend::kCuda}};
}

inline Names<Acceleration> acceleration_names() {
  return {{"auto", Acceleration::kAuto}, {"off", Acceleration::kOff}, {"always", Acceleration::kAlways}};
}

// In the order of Route.
inline constexpr std::array kRouteNames{
    "plain",         "upsampled",      "closed_form_root",  "newton_root",        "polar_gauss",
    "polar_forward", "polar_backward", "azimuthal_forward", "azimuthal_backward", "trapezoidal",
    "graded",        "cached_modes",   "node_fft",          "fallback",           "tabulated",
    "expanded"};

}  // namespace s3q::host
