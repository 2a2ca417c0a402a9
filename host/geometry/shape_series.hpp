// The cosine series of a(θ) or b(θ), from a function or from samples. `name` is for messages.
#pragma once

#include <functional>
#include <vector>

namespace s3q::host {

std::vector<double> fitted_series(const std::function<double(double)>& function, const char* name);
std::vector<double> interpolating_series(const std::vector<double>& samples, const char* name);

}  // namespace s3q::host
