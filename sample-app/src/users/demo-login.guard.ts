import { type CanActivate, type ExecutionContext, Injectable, UnauthorizedException } from '@nestjs/common';
import { InjectDataSource } from '@nestjs/typeorm';
import type { DataSource } from 'typeorm';
import { User } from './entities.js';

/** Stands in for a real login, and checks nothing: you are whoever the `demo-user` cookie names, else the admin. */
@Injectable()
export class DemoLoginGuard implements CanActivate {
  constructor(@InjectDataSource() private readonly dataSource: DataSource) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<{ headers: { cookie?: string }; user: User | null }>();
    const login = /(?:^|; )demo-user=([\w-]+)/.exec(request.headers.cookie ?? '')?.[1] ?? 'admin';
    request.user = await this.dataSource.manager.findOneBy(User, { login });
    if (!request.user) throw new UnauthorizedException('Sign in first.');
    return true;
  }
}
