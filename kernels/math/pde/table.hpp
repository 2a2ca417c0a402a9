// Every kernel that the back ends compile. The rest of the library knows one by its place here.
#pragma once

#include <array>

#include "kernels/math/pde/derivatives.hpp"
#include "kernels/math/pde/stokes.hpp"
#include "kernels/math/pde/stokes_gradient.hpp"

namespace s3q::math {

template <class... Kernels>
struct KernelList {
  static constexpr std::array<KernelTraits, sizeof...(Kernels)> kTraits{Kernels::kTraits...};
};

using AllKernels = KernelList<Laplace<Monopole>, Laplace<Dipole>,                              //
                              Helmholtz<Monopole>, Helmholtz<Dipole>,                          //
                              Yukawa<Monopole>, Yukawa<Dipole>,                                //
                              Stokeslet, Stresslet,                                            //
                              Laplace<Gradient>, Laplace<Curl>,                                //
                              Helmholtz<Gradient>, WaveDoubleGradient<Helmholtz>,              //
                              Yukawa<Gradient>, WaveDoubleGradient<Yukawa>,                    //
                              StokesPressure<SinglePressure>, StokesPressure<DoublePressure>,  //
                              StokesletGradient, StressletGradient,                            //
                              Damped<Monopole>, Damped<Dipole>,                                //
                              Damped<Gradient>, WaveDoubleGradient<Damped>>;

}  // namespace s3q::math
