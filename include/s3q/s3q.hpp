#pragma once

#include "s3q/error.hpp"
#include "s3q/geometry.hpp"
#include "s3q/kernel.hpp"
#include "s3q/plan.hpp"
#include "s3q/report.hpp"
#include "s3q/system.hpp"
