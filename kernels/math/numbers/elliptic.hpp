// Complete elliptic integrals in the complementary parameter x = 1 - k², each as P(x) - Q(x) log x.
// The fits hold to 6e-17 on (0, 1]; tools/fit_elliptic.py makes them.
#pragma once

#include "kernels/math/numbers/numbers.hpp"

namespace s3q::math {

template <class T>
struct LogSplit {
  T smooth;       // P
  T logarithmic;  // Q
  S3Q_INLINE T at(const T& log_x) const { return smooth - logarithmic * log_x; }
};

template <class T>
S3Q_INLINE LogSplit<T> elliptic_k(const T& x) {
  return {polynomial(x, 1.3862943611198906, 0.0965735902810027, 0.03088514646114652, 0.01493804424801359,
                     0.008790966545378944, 0.006192685042070551, 0.006891850220922254, 0.009872144539520124,
                     0.007955961435438669, 0.0022651265911739263, 0.0001364503103387219),
          polynomial(x, 0.5, 0.12499999999989209, 0.07031249970884158, 0.04882803524214228,
                     0.03737739177980094, 0.030119116562362328, 0.023897882272354832, 0.01545506310686471,
                     0.005913030305630918, 0.0009067600489593406, 2.90570207177831e-05)};
}

template <class T>
S3Q_INLINE LogSplit<T> elliptic_e(const T& x) {
  return {polynomial(x, 1.0, 0.44314718056001345, 0.05680519363989184, 0.021831682202567693,
                     0.01156520567410161, 0.007550023859532776, 0.007679959126543342, 0.010707297547312165,
                     0.00878861640970548, 0.0025633367680185184, 0.00015783100720974922),
          polynomial(x, 0.0, 0.25, 0.09374999987287995, 0.05859369014405531, 0.04271924097113018,
                     0.033499391065116, 0.026258782927541496, 0.017045354962935105, 0.006618531054411803,
                     0.001033859260085029, 3.3734337046547294e-05)};
}

}  // namespace s3q::math
