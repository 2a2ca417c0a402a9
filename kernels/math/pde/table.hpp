// Every kernel that the back ends compile. The rest of the library knows one by its place here.
#pragma once

#include <array>

#include "kernels/math/pde/laplace.hpp"
#include "kernels/math/pde/stokes.hpp"
#include "kernels/math/pde/waves.hpp"

namespace s3q::math {

template <class... Kernels>
struct KernelList {
  static constexpr std::array<KernelTraits, sizeof...(Kernels)> kTraits{Kernels::kTraits...};
};

using AllKernels = KernelList<Laplace<Monopole>, Laplace<Dipole>,      //
                              Helmholtz<Monopole>, Helmholtz<Dipole>,  //
                              Yukawa<Monopole>, Yukawa<Dipole>,        //
                              Stokeslet, Stresslet>;

}  // namespace s3q::math
