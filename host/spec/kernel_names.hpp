#pragma once

#include <string_view>

namespace s3q::host {

// Of a name as Kernel::from_name takes it. An unknown one is refused in the same words.
bool takes_wavenumber(std::string_view kernel);

}  // namespace s3q::host
