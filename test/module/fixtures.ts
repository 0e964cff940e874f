import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { TextColumn } from 'nestjs-datatables';
import { Column, type DataSource, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
export class Shelf {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
}

@Entity()
export class Book {
  @PrimaryGeneratedColumn() id: number;
  @Column() title: string;
  @ManyToOne(() => Shelf) shelf: Shelf;
}

export class Titles {
  @TextColumn() title: string;
}

@Injectable()
export class KeyGuard implements CanActivate {
  canActivate(context: ExecutionContext) {
    return context.switchToHttp().getRequest().headers['x-key'] === 'open';
  }
}

export const library = {
  entities: [Shelf, Book],
  seed: (db: DataSource) => db.manager.insert(Book, [{ title: 'Atlas' }, { title: 'Bestiary' }]),
};
