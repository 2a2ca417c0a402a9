#pragma once

#include "s3q/error.hpp"
#include "s3q/geometry.hpp"
#include "s3q/kernel.hpp"
#include "s3q/mesh.hpp"
#include "s3q/near_correction.hpp"
#include "s3q/plan.hpp"
#include "s3q/power_integrals.hpp"
#include "s3q/predictors.hpp"
#include "s3q/progress.hpp"
#include "s3q/report.hpp"
#include "s3q/surface_operator.hpp"
#include "s3q/system.hpp"
