import type { MouseEvent, ReactNode } from 'react';
import { navigate } from '../lib/router.js';
import { Link } from './link.js';

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  /** A number is in pixels. Columns without one share what is left. */
  width?: number | string;
  /** The narrowest screen on which the column is shown. */
  from?: 'tablet' | 'desktop';
  align?: 'end';
}

interface Props<Row> {
  rows: Row[];
  /** The first column holds the row's link. */
  columns: Column<Row>[];
  keyOf: (row: Row, index: number) => string | number;
  hrefOf?: (row: Row) => string | undefined;
  empty: ReactNode;
  footer?: ReactNode;
}

export function Table<Row>({ rows, columns, keyOf, hrefOf, empty, footer }: Props<Row>): ReactNode {
  return (
    <div className="card">
      {rows.length === 0 ? (
        empty
      ) : (
        <table className="table">
          <thead>
            <tr>
              {columns.map((column) => (
                <th key={column.title} className={classOf(column)} style={{ width: column.width }}>
                  <span className={column.title === 'Actions' ? 'unseen' : undefined}>
                    {column.title}
                  </span>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row, index) => (
              <TableRow key={keyOf(row, index)} row={row} columns={columns} href={hrefOf?.(row)} />
            ))}
          </tbody>
        </table>
      )}
      {footer}
    </div>
  );
}

function classOf<Row>({ from, align }: Column<Row>): string {
  return `${from ? `from-${from}` : ''} ${align ?? ''}`;
}

function TableRow<Row>(props: { row: Row; columns: Column<Row>[]; href?: string }): ReactNode {
  const { row, columns, href } = props;
  function open(event: MouseEvent): void {
    const isControl = (event.target as Element).closest('a, button, dialog');
    if (href && !isControl && getSelection()?.isCollapsed !== false) navigate(href);
  }
  return (
    <tr className={href && 'linked'} onClick={open}>
      {columns.map((column, index) => (
        <td key={column.title} className={classOf(column)}>
          {index === 0 && href ? (
            <Link href={href} data-row>
              {column.cell(row)}
            </Link>
          ) : (
            column.cell(row)
          )}
        </td>
      ))}
    </tr>
  );
}

/** A cell of two lines, with an optional mark in front. */
export function Lines(props: { mark?: ReactNode; main: ReactNode; sub?: ReactNode }): ReactNode {
  return (
    <span className="lines">
      {props.mark}
      <span>
        <span className="clip">{props.main}</span>
        {props.sub && <small className="clip">{props.sub}</small>}
      </span>
    </span>
  );
}
