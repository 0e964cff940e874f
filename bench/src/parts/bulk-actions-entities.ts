import { Column, Entity, ManyToOne, PrimaryColumn } from 'typeorm';

@Entity('bins')
export class Bin {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

@Entity('parts')
export class Part {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @Column() status: string;
  @Column() stock: number;
  @ManyToOne(() => Bin) bin: Bin;
}
