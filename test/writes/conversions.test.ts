import { Transform, Type } from 'class-transformer';
import { IsBoolean } from 'class-validator';
import { BooleanColumn, DateColumn, NumberColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { engines } from '../support/engines.js';
import { submit } from './browser.js';
import { Editable, withTable } from './one-table.js';

@Entity()
class Visit {
  @PrimaryGeneratedColumn() id: number;
  @Column({ default: () => 'true' }) open: boolean;
  @Column({ type: 'smallint', default: 0 }) @IsBoolean() paid: boolean;
  @Column({ nullable: true }) guests: number;
  @Column({ nullable: true }) at: Date;
  @Column({ nullable: true, default: 'none' }) remark: string;
  @Column({ type: 'simple-json', nullable: true }) extra: unknown;
  @Column({ type: 'simple-array', nullable: true }) reminders: string[];
}

@Editable(Visit)
class Visits {
  @BooleanColumn() @Type(() => Boolean) open: boolean;
  @BooleanColumn() paid: boolean;
  @NumberColumn() @Type(() => Number) guests: number;
  @DateColumn() @Type(() => Date) at: Date;
  @TextColumn() @Transform(({ value }) => (value === 'n/a' ? null : value)) remark: string;
  @TextColumn() extra: unknown;
  @TextColumn()
  @Transform(({ value }) => value.map?.((seconds: number) => new Date(seconds * 1000)))
  reminders: string[];
}

describe.each(engines)('converting posted values on $name', (engine) => {
  it('reads a form by its own rules, whatever @Type would make of the text', () =>
    withTable(engine, Visits, [Visit], async ({ app, rows }) => {
      const edit = async (typed: Record<string, string | string[]>) =>
        (await submit(app, (await rows.form(1, { timeZone: 'Europe/Paris' })).html, typed)).body;
      await rows.create({ remark: 'x' }).expect(201);
      expect(
        (await edit({ open: [], paid: 'true', guests: '3', at: '2024-07-01T12:00', remark: 'n/a' })).data,
      ).toMatchObject({
        open: false,
        paid: true,
        guests: 3,
        at: '2024-07-01T10:00:00.000Z',
        remark: null,
      });
      expect((await edit({ guests: '', at: '' })).data).toMatchObject({ guests: null, at: null });
      expect(
        Object.keys((await edit({ guests: 'many', at: 'soon', extra: '[12345678901234567891]' })).errors).sort(),
      ).toEqual(['at', 'extra', 'guests']);
    }));

  it('takes the dates that @Transform puts in a list', () =>
    withTable(engine, Visits, [Visit], async ({ rows }) => {
      const { data } = (await rows.create({ reminders: [86_400] }).expect(201)).body;
      expect(data.reminders).toEqual(['1970-01-02T00:00:00.000Z']);
      await rows.create({ reminders: [1e20] }).expect(422);
    }));

  it('starts a new row from the defaults, and lets one be cleared', () =>
    withTable(engine, Visits, [Visit], async ({ app }) => {
      const { html } = (await app.http.get('/datatables/rows/create-form')).body;
      expect((await submit(app, html).expect(201)).body.data).toMatchObject({ open: true, remark: 'none' });
      expect((await submit(app, html, { remark: '' }).expect(201)).body.data.remark).toBeNull();
    }));
});
